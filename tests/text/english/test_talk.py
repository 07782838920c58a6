import pytest

from misheard.text.english.talk import kind_of
from misheard.text.lexicon import Lexicon


def readings(text, index=0, in_talk=True):
    return {" ".join(words) for words in Lexicon("en", {}, in_talk=in_talk).tokens(text)[index].readings}


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("uhm", "um"),
        ("Ummm,", "uh"),
        ("erm", "um"),
        ("mm-hmm", "mhm"),
        ("Mhm.", "mm hmm"),
        ("uh-huh", "mm hmm"),
        ("gonna", "going to"),
        ("'cause", "because"),
        ("d-", "duh"),
    ],
)
def test_talk_is_read_in_its_usual_spellings_and_prose_is_not(typed, said):
    assert said in readings(typed) - readings(typed, in_talk=False)


def test_a_pair_that_is_typed_in_full_may_be_slurred_but_not_its_words_alone():
    assert "gon" in readings("going to go") and "a" in readings("going to go", 1)
    assert readings("going home to bed") == {"going"} and readings("going home to bed", 2) == {"to"}


@pytest.mark.parametrize(
    ("before", "heard", "after", "by_letter", "kind"),
    [
        ("it is", "um", "on friday", False, "filler"),
        ("it is", "am", "on friday", True, "filler"),
        ("i", "am", "here", False, "content"),
        ("and", "i think", "i think so", False, "repeat"),
        ("in the", "um the the", "room", False, "repeat"),
        ("the", "desk", "desktop", True, "cut-off"),
        ("on", "the", "theory", False, "content"),
        ("friday", "you know", "in the room", False, "aside"),
        ("", "so", "we left", False, "aside"),
        ("it is", "not", "on friday", False, "content"),
        ("it is", "so not", "on friday", False, "content"),
        ("dial", "two", "two five", False, "content"),
        ("i", "don't", "don't know", False, "content"),
    ],
)
def test_the_kind_of_what_was_left_out(before, heard, after, by_letter, kind):
    assert kind_of(*(tuple(words.split()) for words in (heard, before, after)), by_letter) == kind
