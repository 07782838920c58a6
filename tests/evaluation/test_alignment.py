from itertools import product

from hypothesis import given
from hypothesis import strategies as st
from rapidfuzz.distance import Levenshtein

from misheard.evaluation import alignment
from misheard.evaluation.alignment import Costs, Unit, align
from misheard.evaluation.references import Choice

UNITS = st.sampled_from("abc").map(Unit)
ITEMS = st.recursive(
    UNITS,
    lambda inner: (
        st.lists(st.lists(inner, max_size=2).map(tuple), min_size=1, max_size=3).map(tuple).map(Choice)
    ),
    max_leaves=3,
)
TEXTS = st.lists(ITEMS, max_size=4)


def readings(text):
    ways = [
        {way for option in item.options for way in readings(option)}
        if isinstance(item, Choice)
        else {item.key}
        for item in text
    ]
    return {"".join(parts) for parts in product(*ways)}


def units(text):
    return [Unit(word, index) for index, word in enumerate(text.split())]


@given(TEXTS, TEXTS)
def test_the_cost_is_the_least_over_all_readings(reference, hypothesis):
    steps = align(reference, hypothesis, Costs(substitution=4, skip=3))
    cost = sum(4 if step.reference and step.hypothesis else 3 for step in steps if not step.same)
    pairs = product(readings(reference), readings(hypothesis))
    assert cost == min(Levenshtein.distance(a, b, weights=(3, 3, 4)) for a, b in pairs)
    assert "".join(unit.key for step in steps for unit in step.reference) in readings(reference)
    assert "".join(unit.key for step in steps for unit in step.hypothesis) in readings(hypothesis)


def test_joined_words_match_only_when_asked():
    reference, hypothesis = units("tonight never the less"), units("to night nevertheless")
    assert [step.same for step in align(reference, hypothesis, join=True)] == [True, True]
    assert not any(step.same for step in align(reference, hypothesis))


def test_joined_words_make_no_other_edit_cheaper():
    steps = align(units("tonight x"), units("tonight x to night"), join=True)
    assert sum(not step.same for step in steps) == 2


def test_a_long_text_is_cut_without_changing_its_edits(monkeypatch):
    reference = units(" ".join(f"w{n}" for n in range(300)))
    hypothesis = [Unit("x") if n % 37 == 0 else unit for n, unit in enumerate(reference) if not 100 < n < 130]
    whole = align(reference, hypothesis)
    monkeypatch.setattr(alignment, "_MOST_CELLS", 2500)
    assert align(reference, hypothesis) == whole
    unrelated = align(reference, units("y " * 200))
    assert [sum(bool(getattr(step, side)) for step in unrelated) for side in ("reference", "hypothesis")] == [
        300,
        200,
    ]
