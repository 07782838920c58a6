import pytest

from misheard.text.comparison import compare
from misheard.text.tokens import tokenize


def differences(text, heard):
    found = compare(tokenize(text), tokenize(heard))
    wrong = {i: " ".join(found.spelled(found.instead(i))) for i, same in enumerate(found.same) if not same}
    return wrong, {gap: " ".join(found.spelled(words)) for gap, words in enumerate(found.inserted) if words}


@pytest.mark.parametrize(
    ("text", "heard"),
    [
        ("It's the COLOUR, Dr. Smith", "its the color doctor smith"),
        ("any one to-day", "anyone today"),
        ("in 1984 it cost $25", "in nineteen eighty four it cost twenty five dollars"),
        ("one thousand nine hundred eighty four", "1984"),
        ("the FBI", "the f b i"),
        ("", ""),
    ],
)
def test_spelling_habits_are_no_difference(text, heard):
    assert differences(text, heard) == ({}, {})


def test_wrong_extra_and_missing_words_are_told_apart():
    assert differences("the cat sat", "the hat sat") == ({1: "hat"}, {})
    assert differences("the big cat", "the cat") == ({1: ""}, {})
    assert differences("do go", "do not go") == ({}, {1: "not"})
    assert differences("", "hello there") == ({}, {0: "hello there"})
