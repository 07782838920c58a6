"""New words take the text's style, and the changes say exactly what was done."""

from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.records import Cue, Transcript
from misheard.tasks.fix.rewriting import Edit, rewritten
from misheard.tasks.fix.style import Style, names_in
from misheard.tasks.fix.wording import Reader
from misheard.text.lexicon import Lexicon

READERS = {language: Reader(Lexicon(language)) for language in ("en", "de", "tr", "zh")}


def edited(transcript, edits, language="en"):
    """Each edit is its first token, its stop, the words as a witness wrote them, and perhaps `follows`."""
    reader = READERS[language]
    tokens, heard = reader.lexicon.tokens(transcript.text), [reader.spoken(edit[2]) for edit in edits]
    style = Style.of(tokens, set().union(*map(names_in, heard)), reader)
    made = [
        Edit(first, stop, reader.as_usually_read(own).said, 0.9, *follows)
        for (first, stop, _, *follows), own in zip(edits, heard, strict=True)
    ]
    return rewritten(transcript, tokens, made, style)


@pytest.mark.parametrize(
    ("text", "edits", "expected"),
    [
        ("He begun, at last.", [(1, 2, "began.")], "He began, at last."),
        ("She left. Than he came.", [(2, 3, "then")], "She left. Then he came."),
        ("HE BEGUN TO RUN", [(1, 2, "began")], "HE BEGAN TO RUN"),
        ("so we met jon", [(1, 2, "I"), (3, 4, "Mr. Smith")], "so i met mister smith"),
        ("Dr. Who met jon.", [(3, 4, "Mr. Smith")], "Dr. Who met Mr. Smith."),
        ("Then I went.", [(1, 2, "we")], "Then we went."),
        ("It took ten days.", [(2, 3, "25")], "It took twenty five days."),
        ("It took 10 days.", [(2, 3, "nine")], "It took 9 days."),
        ("It cost $15, sadly.", [(2, 3, "$50")], "It cost $50, sadly."),
        ("The colour of the arbor, honour.", [(4, 5, "harbor")], "The colour of the harbour, honour."),
        ("It’s there, he want go.", [(3, 4, "won't")], "It’s there, he won’t go."),
        ('He said "<i>nope</i>".', [(2, 3, "yes")], 'He said "<i>yes</i>".'),
        ("And she left early today.", [(0, 1, ""), (4, 5, "")], "She left early."),
        ('He said, "Well go home now."', [(2, 3, ""), (5, 6, "")], 'He said, "Go home."'),
        ("one two\nthree\nfour five", [(1, 3, "")], "one\nfour five"),
        ("Left early.", [(0, 0, "she"), (2, 2, "today", True)], "She left early today."),
        ("I left. We met.", [(2, 2, "It rained.", True)], "I left. It rained. We met."),
        ("I would go.", [(1, 1, "who"), (1, 2, "had")], "I who had go."),
        ("", [(0, 0, "Hello"), (0, 0, "again.")], "Hello again."),
    ],
)
def test_new_words_follow_the_style(text, edits, expected):
    assert edited(Transcript(text=text), edits)[0].text == expected


@pytest.mark.parametrize(
    ("text", "edit", "expected"),
    [
        ("He came home home, and left.", (3, 4, ""), "He came home, and left."),
        ("He came back home; she left.", (3, 4, ""), "He came back; she left."),
        ("So, well, go.", (1, 2, ""), "So, go."),
        ("Note this: go.", (1, 2, ""), "Note, go."),
        ("He saw Dr. Who.", (2, 3, ""), "He saw Who."),
        ("‘Go home now,’ he said.", (2, 3, ""), "‘Go home,’ he said."),
        ("'Well go home,' he said.", (0, 1, ""), "'Go home,' he said."),
        ('He said "no". Go.', (2, 3, ""), "He said. Go."),
        ('<i>"Well</i> go."', (0, 1, ""), '"Go."'),
        ("-Well go home.\n-No.", (0, 1, ""), "-Go home.\n-No."),
        ("♪Go home now♪", (2, 3, ""), "♪Go home♪"),
        ("It is OK. And then go.", (3, 4, ""), "It is OK. Then go."),
        ("It is an MP3. Then go.", (3, 4, "album"), "It is an album. Then go."),
        ("He came home—then left.", (2, 3, "back then"), "He came back—then left."),
        ("It is well-known here.", (2, 3, "all gone"), "It is all gone here."),
        ("He saw the dogs' bowl.", (3, 4, "cat's"), "He saw the cat's bowl."),
        ("Give 'em that.", (1, 2, "him"), "Give him that."),
        ("Say 'the dogs' now.", (2, 3, "cats"), "Say 'the cats' now."),
        ("He was goin' home.", (3, 3, "back", True), "He was goin' back home."),
    ],
)
def test_the_signs_around_a_word_outlast_it_and_its_own_do_not(text, edit, expected):
    assert edited(Transcript(text=text), [edit])[0].text == expected


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        ("nineteen ninety five", "1995"),
        ("forty two days", "42 days"),
        ("nine thousand five", "nine thousand five"),
    ],
)
def test_a_number_is_written_in_digits_whole_or_not_at_all(said, expected):
    assert edited(Transcript(text="It was 1994."), [(2, 3, said)])[0].text == f"It was {expected}."


@pytest.mark.parametrize(
    ("text", "edit", "expected"),
    [
        ("We sold pears etc. Bob left.", (3, 4, "too"), "We sold pears too. Bob left."),
        ("We sold pears etc. Bob left.", (3, 4, ""), "We sold pears. Bob left."),
        ("We sold pears etc. and left.", (3, 4, "too"), "We sold pears too and left."),
        ("We sold pears etc. [music]", (3, 4, "too"), "We sold pears too. [music]"),
        ("Did he sell pears etc.? Yes.", (4, 5, ""), "Did he sell pears? Yes."),
        ("It is on Main St. Then turn.", (4, 5, "Avenue"), "It is on Main avenue. Then turn."),
        ("We saw St. Paul.", (2, 3, "old"), "We saw old Paul."),
        ("We ran 5 km. Bob won.", (3, 4, "miles"), "We ran 5 miles. Bob won."),
        ("We sold pears etc. And then left.", (4, 5, ""), "We sold pears etc. Then left."),
        ("We sold pears etc. Then left.", (4, 4, "and"), "We sold pears etc. And then left."),
        ("We sold pears etc. Then left.", (4, 4, "today", True), "We sold pears etc. today. Then left."),
        ("We sold pears etc.", (4, 4, "today", True), "We sold pears etc. today."),
        ("We sold pears etc. too.", (4, 5, ""), "We sold pears etc."),
        ("We sold pears etc., too.", (4, 5, ""), "We sold pears etc."),
        ("He is in the UK today.", (4, 5, "U.S."), "He is in the U.S. today."),
        ("He is in the UK.", (4, 5, "U.S."), "He is in the U.S."),
        ("He is in the U.S. today.", (4, 5, "UK"), "He is in the UK today."),
        ("He is in the U.S.", (5, 5, "today", True), "He is in the U.S. today."),
        ("Dr. Who saw Bo today.", (4, 4, "Jr."), "Dr. Who saw Bo Jr. today."),
        ("He left. We met.", (2, 2, "Pears etc. Bo ran.", True), "He left. Pears et cetera. Bo ran. We met."),
    ],
)
def test_an_abbreviations_full_stop_may_end_its_sentence_too(text, edit, expected):
    assert edited(Transcript(text=text), [edit])[0].text == expected


@pytest.mark.parametrize(
    ("text", "edit", "expected"),
    [
        ("Bir gün geldi.", (0, 1, "iyi"), "İyi gün geldi."),
        ("Işık geldi.", (0, 0, "bir"), "Bir ışık geldi."),
        ("İyi gün geldi.", (0, 0, "bir"), "Bir iyi gün geldi."),
        ("Ve iyi gün geldi.", (0, 1, ""), "İyi gün geldi."),
        ("BU GÜN GELDİ", (1, 2, "iki"), "BU İKİ GELDİ"),
        ("bu gün geldi", (1, 2, "Işık İyi"), "bu ışık iyi geldi"),
        ("Biz İzmir ve gün dedik.", (3, 4, "izmir"), "Biz İzmir ve İzmir dedik."),
    ],
)
def test_turkish_keeps_its_dotted_and_dotless_i_apart(text, edit, expected):
    assert edited(Transcript(text=text), [edit], "tr")[0].text == expected


def test_a_character_that_only_sounds_like_a_number_stays_a_character():
    assert edited(Transcript(text="他4好。"), [(1, 2, "是")], "zh")[0].text == "他是好。"


def test_other_languages_keep_their_capitals_and_spacing():
    german = edited(Transcript(text="Das Licht in Garage."), [(3, 4, "der Küche")], "de")[0]
    assert german.text == "Das Licht in der Küche."
    chinese, changes = edited(Transcript(text="他們 今天氣很號。"), [(4, 4, "天"), (6, 7, "好")], "zh")
    assert chinese.text == "他們 今天天氣很好。"
    assert [(one.first, one.stop, one.new) for one in changes] == [(1, 2, "今天天氣很好。")]


@pytest.mark.parametrize(("follows", "edge", "old"), [(True, 3, "two"), (False, 2, "four")])
def test_an_insertion_between_cues_names_the_word_that_it_joins(follows, edge, old):
    cues = (Cue(first=0, stop=2), Cue(first=2, stop=3))
    new, (change,) = edited(Transcript(text="one two four", cues=cues), [(2, 2, "three", follows)])
    assert (new.cues, change.old) == ((Cue(first=0, stop=edge), Cue(first=edge, stop=4)), old)


ITEMS = st.sampled_from(["The", "cat,", "sat.", '"Why', 'not?"', "Mr.", "25", "[music]", "<i>so</i>", "I"])
STEPS = st.sampled_from(["keep", "keep", "drop", "replace", "before", "after"])


@given(st.lists(st.tuples(ITEMS, st.sampled_from(" \n"), STEPS), min_size=1, max_size=8), st.integers(0, 8))
def test_the_changes_make_the_new_text_and_the_cues_still_cover_it(parts, edge):
    text, edge = "".join(item + space for item, space, _ in parts), min(edge, len(parts))
    edits = [
        {
            "drop": (at, at + 1, ""),
            "replace": (at, at + 1, "zebra"),
            "before": (at, at, "zebra"),
            "after": (at + 1, at + 1, "zebra", True),
        }[step]
        for at, (item, _, step) in enumerate(parts)
        if step != "keep" and item != "[music]"
    ]
    cues = (Cue(first=0, stop=edge), Cue(first=edge, stop=len(parts)))
    new, changes = edited(Transcript(text=text, cues=cues), edits)
    items = text.split()
    assert all(one.stop <= other.first for one, other in pairwise(changes))
    for change in reversed(changes):
        assert items[change.first : change.stop] == change.old.split()
        items[change.first : change.stop] = change.new.split()
    assert items == new.text.split()
    assert (new.cues[0].stop, new.cues[1].stop) == (new.cues[1].first, len(items))
    assert new.text.lower().count("zebra") == sum(bool(edit[2]) for edit in edits)
    assert new.text.count("[music]") == text.count("[music]")
