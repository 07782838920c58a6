import doctest
import sys

import numpy as np
import pytest
from grammar_paths import LABELS, spoken
from hypothesis import given
from hypothesis import strategies as st

import misheard
from misheard.grammar.compile import unit_loop
from misheard.measures import background_posterior, one_pass
from misheard.measures.one_pass import two_pass
from misheard.records import Segment
from misheard.search.beam import Beam, OnePass, beam_search
from misheard.search.graph import NULL

LIKELIHOODS = np.log(np.array([[9, 1, 10], [4, 6, 10], [1, 1, 2], [2, 2, 4]], np.float32))
WORDS = st.lists(
    st.lists(st.integers(1, 3), min_size=1, max_size=3).map(tuple), min_size=1, max_size=4, unique=True
)


def surviving_labels(graph, scores, width):
    """For each frame, by a plain Viterbi search with a beam."""
    arcs = list(zip(graph.sources.tolist(), graph.targets.tolist(), graph.weights.tolist(), strict=True))
    alive = {graph.start: 0.0}
    for frame in scores:
        for null in graph.null_order.tolist():
            for source, target, weight in arcs:
                if target == null and source in alive:
                    alive[null] = max(alive.get(null, -np.inf), alive[source] + weight)
        entered = {}
        for source, target, weight in arcs:
            if source in alive and (label := graph.labels[target]) != NULL:
                entered[target] = max(
                    entered.get(target, -np.inf), alive[source] + weight + float(frame[label])
                )
        alive = {state: score for state, score in entered.items() if score >= max(entered.values()) - width}
        yield sorted({graph.labels[state] for state in alive})


@given(
    WORDS,
    st.integers(0, 999),
    st.integers(1, 14),
    st.sampled_from([1.0, 4.0, 1e9]),
    st.integers(1, 3),
    st.booleans(),
)
def test_the_search_forms_what_the_equations_give_afterwards(words, seed, frames, width, tokens, every):
    units = [(0,), *words]
    loop = unit_loop(units, 0.7)
    scores = np.random.default_rng(seed).normal(0, 2, (frames, 4)).astype(np.float32)
    search = beam_search(
        loop, scores, Beam(width, tokens=tokens), finish=False, one_pass=OnePass(1.5, 4, every)
    )
    likelihoods = np.exp(1.5 * scores.astype(float))
    survivors = [range(4)] * frames if every else surviving_labels(loop.graph, scores, width)
    posteriors = np.array([row / row[alive].sum() for row, alive in zip(likelihoods, survivors, strict=True)])
    for path in [search.leading_path(), *search.paths()]:
        phones, of_words, start = [], [], 0
        for mark, end in path.marks:
            edges = [*(start + np.flatnonzero(np.diff(path.states[start:end], prepend=-1))[::2]), end]
            own = [
                posteriors[first:stop, label].prod() ** (1 / (stop - first))
                for label, first, stop in zip(units[mark], edges, edges[1:], strict=False)
                if label
            ]
            phones, start = phones + own, end
            of_words.append(np.mean(own) if own else np.nan)
        assert path.phone_confidences[: len(phones)] == pytest.approx(phones)
        assert path.mark_confidences == pytest.approx(of_words, nan_ok=True)


def test_means_are_geometric_over_frames_then_arithmetic_over_parts():
    surviving = np.tile([True, True, False], (4, 1))
    expected = (np.sqrt(0.9 * 0.4) + np.sqrt(0.5 * 0.5)) / 2
    assert two_pass(LIKELIHOODS, surviving, [Segment(0, 0, 4)], 2) == pytest.approx([expected])


def test_every_survivor_joins_the_denominator():
    expected = [(0.45 + 0.2) / 2, 0.5]
    phones = [Segment(0, 0, 2), Segment(2, 2, 4)]
    assert two_pass(LIKELIHOODS, np.ones((4, 3), bool), phones, 2) == pytest.approx(expected)


@pytest.mark.parametrize("measure", [one_pass, background_posterior])
def test_the_worked_example_holds(measure):
    assert tuple(doctest.testmod(sys.modules[measure.__module__], verbose=False)) == (0, 4)


@pytest.mark.parametrize("measure", [one_pass, background_posterior])
def test_any_form_of_grammar_and_any_order_of_labels_give_the_same(measure):
    phrases, frames = ["go left", "stop"], spoken("SIL G OW L AA F T SIL")
    found = measure(frames, phrases)
    assert [(word.word, word.start, word.end) for word in found.words] == [
        ("go", 0.08, 0.24),
        ("left", 0.24, 0.56),
    ]
    assert found.words[1].confidence < found.confidence < found.words[0].confidence
    backwards = misheard.make_posteriorgram(frames.log_probs[:, ::-1], LABELS[::-1])
    assert measure(backwards, misheard.Grammar(phrases)).confidence == pytest.approx(
        found.confidence, abs=1e-3
    )
    assert measure(spoken("OW", frames=1), phrases).text == ""
    for wrong in ("grammar.txt", [], [1], None):
        with pytest.raises(misheard.UsageError, match="list of phrases"):
            measure(frames, wrong)
    with pytest.raises(misheard.UsageError, match="CTC"):
        measure(misheard.make_posteriorgram([[0.5, 0.5]], ["<blank>", "a"]), phrases)
