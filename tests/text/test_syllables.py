import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.text.lexicon import Lexicon
from misheard.text.syllables import frequent_syllables, syllabify


@pytest.mark.parametrize(
    ("language", "expected"),
    [
        ("en", "EH K . S T R AH"),
        ("en", "S IH NG . ER"),
        ("en", "AE T . L AH S"),
        ("en", "K EY . AA S"),
        ("en", "HH M"),
        ("zh", "n v . er . y van"),
        ("es", "o . t ɾ o s . t a"),
    ],
)
def test_onsets_are_as_long_as_the_language_allows(language, expected):
    found = syllabify(expected.replace(".", "").split(), language)
    assert " . ".join(map(" ".join, found)) == expected


@given(st.lists(st.sampled_from(Lexicon().phones)))
def test_every_phone_is_kept(phones):
    assert [phone for syllable in syllabify(phones, "en") for phone in syllable] == phones


def test_frequent_syllables():
    assert ("DH", "AH") in frequent_syllables("en", 10)
    assert len(frequent_syllables("en", 500)) == 500
    mandarin = Lexicon("zh")
    assert set(frequent_syllables("zh", None)) == {mandarin.pronounce(word)[0] for word in mandarin.words()}
    assert frequent_syllables("fr", 10) == []
