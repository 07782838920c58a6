"""CHAT and EAF."""

import pytest
from transcript_files import chat, eaf, tier, times, turns

from misheard import InputError


@pytest.mark.parametrize(
    ("coded", "said"),
    [
        ("<I want> [//] &-uh I need (.) it .", "I want uh I need it."),
        ("&+fr friend &=laughs 0is here (1.5) +...", "fr- friend here."),
        ("(be)cause he goed [: went] [* m] ho:me ?", "cause he goed home?"),
        ("+< ice+cream in New_York , b@l !", "ice cream in New York, b!"),
        ("no [x 3] <go on> [x 2] .", "no no no go on go on."),
        ("xxx is &*MOT:mhm mine . [+ exc]", "[unintelligible] is mhm mine."),
        ("over two\n\tlines .", "over two lines."),
    ],
)
def test_chat_gives_what_was_said(read, coded, said):
    assert read(chat(f"*CHI:\t{coded}\n")).text == said


def test_chat_gives_speakers_and_times_and_no_other_tier(read):
    found = read(
        chat(
            "*CHI:\thi . \x15500_1200\x15\n%mor:\tco|hi\n\tmore .\n@Comment:\tno\n*MOT:\tbye .\n*CHI:\t0 .\n"
        )
    )
    assert (turns(found), times(found)) == ([("CHI", "hi."), ("MOT", "bye.")], [(0.5, 1.2), (None, None)])


def test_eaf_tiers_are_speakers_in_time_order(read):
    text = eaf(
        tier("A", (0, 1, "hi you"), (4, 5, "bye &amp; go"), attributes='PARTICIPANT="Ann"'),
        tier("Bo", (2, 3, "oh no")),
        tier("French", ("A0", "salut toi"), attributes='PARENT_REF="A"'),
        tier("gestures", (0, 5, "waves a hand")),
    )
    assert turns(read(text)) == [("Ann", "hi you"), ("Bo", "oh no"), ("Ann", "bye & go")]
    french = read(text, tier="french")
    assert (french.text, times(french)) == ("salut toi", [(0, 1)])


def test_eaf_from_toolbox_has_its_text_below_the_numbers(read):
    below = 'PARENT_REF="ref@Ann"'
    found = read(
        eaf(
            tier("ref@Ann", (1, 2, "story.001")),
            tier("tx@Ann", ("ref@Ann0", "hi you"), attributes=below),
            tier("ft@Ann", ("ref@Ann0", "salut toi"), attributes=below),
        )
    )
    assert (turns(found), times(found)) == ([("Ann", "hi you")], [(1, 2)])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (chat(""), "without a main tier"),
        (chat("*CHI:\thi\nthere .\n"), "a.dat:5: is not a line of CHAT"),
        (eaf(tier("en", (0, 1, "hi")), tier("fr", (0, 1, "salut"))), "--tier one of 'en', 'fr'"),
        (eaf(tier("A", (0, 9, "hi"))), "a.dat:5: names a time slot"),
        (eaf(tier("A", (0, 1, "hi"))).replace('"1000"', '"soon"'), "TIME_VALUE is 'soon'"),
        (eaf().replace("\n", '<!DOCTYPE a [<!ENTITY a "hi">]>', 1), "never expanded"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_annotations_are_named(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
