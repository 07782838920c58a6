"""Texts side by side, in slots and in pieces."""

from hypothesis import given
from hypothesis import strategies as st

from misheard.tasks.fix.layout import central
from misheard.tasks.fix.others import OtherText
from misheard.tasks.fix.slots import slotted
from misheard.tasks.fix.wording import Reader
from misheard.text.lexicon import Lexicon

READER = Reader(Lexicon())
WORDS = st.sampled_from(["to", "day", "today", "25", "twenty", "five", "Mr.", "mister", "well-known", "cat"])
TEXTS = st.lists(WORDS, max_size=6).map(lambda words: READER.spoken(" ".join(words)))


@given(TEXTS, st.lists(TEXTS, min_size=1, max_size=3))
def test_every_token_is_in_one_slot_and_in_order(pivot, texts):
    columns = zip(*slotted(pivot, texts, READER), strict=True)
    assert [[one.token for wording in column for one in wording.said] for column in columns] == texts


def test_style_is_no_difference_but_a_missed_space_is():
    texts = ["Mr. Grey paid $25 to-day, outof it", "mister gray paid twenty five dollars today out of it"]
    typed, heard = map(READER.spoken, texts)
    rows = slotted(typed, [typed, heard], READER)
    assert [(one.words, other.words) for one, other in rows if one.key != other.key] == [
        (("outof",), ("out", "of"))
    ]


def test_a_piece_gets_its_own_share_of_a_passage_that_the_first_text_lacks():
    passage = (
        "the old man walked slowly along a wide river and his dog followed close behind him all day long"
    )
    first, other = READER.spoken("one two three four"), READER.spoken(f"one two {passage} three for")
    text = OtherText(other, first, READER)
    drafts = {
        (0, 1, 2): "one two the old men",
        (2,): "walked slowly along the wide river",
        (2, 3, 4): "and his dog followed close behind him all day long three four",
    }
    shares = [text.beside(places, READER.spoken(draft)) for places, draft in drafts.items()]
    assert [token for share in shares for token in share] == other


def test_a_draft_gives_way_only_to_voters_who_agree():
    typed = READER.spoken("we see it at the moment")
    whole, near, stray = (
        READER.spoken(f"we see it at the moment {rest} of the moment")
        for rest in ("is tied to the word cat", "is tied to the word cap", "and so on and so forth")
    )
    assert central(typed, typed, [whole, near], READER) in (whole, near)
    assert central(typed, typed, [whole, stray], READER) is typed
