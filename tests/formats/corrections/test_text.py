from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reviewing import made_result

from misheard import Omission
from misheard.formats.corrections.text import corrected_text, suggestion
from misheard.formats.results.places import gap_place as gap
from misheard.formats.results.places import word_place as word


@pytest.mark.parametrize(
    ("text", "index", "expected"),
    [
        ("go home now.", 2, "go home."),
        ("Yes. No. Go", 1, "Yes. Go"),
        ('say "well hello"', 1, 'say "hello"'),
        ("one\ntwo\nthree", 1, "one\nthree"),
        ("well, go", 0, "go"),
    ],
)
def test_a_deleted_word_leaves_the_punctuation_sound(text, index, expected):
    assert corrected_text(made_result(text), {word(index): ""}) == expected


@pytest.mark.parametrize(
    ("text", "heard", "expected"),
    [
        ("on Tuesday,", "thursday", "Thursday,"),
        ("go <i>home</i>", "on", "<i>on</i>"),
        ("so I", "eye", "eye"),
        ("A BAT", "cat", "CAT"),
    ],
)
def test_what_was_heard_is_dressed_like_the_text(text, heard, expected):
    assert suggestion(made_result(text, {1: (0.1, heard)}), word(1)) == expected


def test_an_omission_joins_the_nearer_line():
    result = made_result("one\ntwo")
    for start, expected in ((0.48, "one and\ntwo"), (0.495, "one\nand two")):
        omission = Omission(before=1, start=start, end=start + 0.005, probability=0.9)
        assert corrected_text(replace(result, omissions=(omission,)), {gap(1): "and"}) == expected


@given(st.data(), st.lists(st.sampled_from(["a", "ab", "b"]), min_size=1, max_size=6))
def test_the_corrected_text_has_each_places_words_in_order(data, words):
    decisions = data.draw(st.dictionaries(st.integers(0, 2 * len(words)), st.sampled_from(["", "a", "c d"])))
    spaces = data.draw(st.lists(st.sampled_from([" ", "\n", "  "]), min_size=len(words), max_size=len(words)))
    result = made_result("".join(map(str.__add__, words, spaces)))
    slots = [
        decisions.get(place, words[place // 2] if place % 2 else "") for place in range(2 * len(words) + 1)
    ]
    assert corrected_text(result, decisions).split() == " ".join(slots).split()


@pytest.mark.parametrize(("text", "expected"), [("bu Gün geldi", "İki"), ("BU GÜN GELDİ", "İKİ")])
def test_a_suggestion_gets_the_capitals_of_its_language(text, expected):
    assert suggestion(made_result(text, {1: (0.1, "iki")}, language="tr"), word(1)) == expected
