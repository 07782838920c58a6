"""Labels, headings and repeated lines, told by the file's own pattern."""

import pytest
from transcript_files import ass, subrip, texts, turns

from misheard import read_transcript

SAID = ["Hello there.", "How are you?", "Quite well.", "Good night."]
NAMES = ["Grace Young", "Bill King"] * 2


@pytest.mark.parametrize(
    "label", ["{}: ", "{} (she/her): ", "**{}:** ", "<b>{}</b> ", "[{}] ", ">> {}: ", "{} - ", "{}\t", "{}\n"]
)
@pytest.mark.parametrize("saved", [subrip, lambda *lines: "\n\n".join(lines)], ids=["subtitles", "text"])
def test_what_opens_each_turn_is_its_speaker(read, label, saved):
    found = read(saved(*(label.format(name) + said for name, said in zip(NAMES, SAID, strict=True))))
    assert turns(found) == list(zip(NAMES, SAID, strict=True))


def test_a_speaker_who_says_a_number_is_not_yaml(read):
    assert turns(read("agent: your code\ncaller: 1234\nagent: thanks"))[1] == ("caller", "1234")


@pytest.mark.parametrize(
    "heading",
    [
        "{name}\n0 minutes {time} seconds\n",
        "{name} - 00:0{time}\n",
        "0m{time}s | {name}\n",
        "[00:00:0{time},000] {name}: ",
        "{name} [{time}.0 - 9.5]: ",
        "**{name}** *0:0{time}*\n",
        "{name} 0分{time}秒\n",
    ],
)
def test_a_heading_may_spell_its_time_in_any_way(read, heading):
    parts = [heading.format(name=NAMES[at], time=2 * at) + said for at, said in enumerate(SAID)]
    found = read("\n\n".join(parts))
    assert turns(found) == list(zip(NAMES, SAID, strict=True))
    assert [cue.start for cue in found.cues] == [0, 2, 4, 6]


ONE, TWO, THREE, FOUR = SAID


@pytest.mark.parametrize(
    "cues",
    [
        [ONE, f"{ONE}\n{TWO}", f"{TWO}\n{THREE}", f"{THREE}\n{FOUR}"],
        [ONE, f"{ONE}\n{TWO}", f"{ONE}\n{TWO}\n{THREE}", f"{TWO}\n{THREE}\n{FOUR}"],
        [ONE, f"{ONE} {TWO}", THREE, f"{THREE} {FOUR}"],
    ],
    ids=["two rows", "three rows", "growing"],
)
def test_what_is_only_shown_again_counts_once(read, cues):
    events = [f"0:00:0{2 * at}.00,0:00:0{2 * at + 2}.00,A,,0,0,0,,{cue}" for at, cue in enumerate(cues)]
    assert texts(read(subrip(*cues))) == SAID
    assert texts(read(ass(*(one.replace("\n", r"\N") for one in events)))) == SAID


def test_a_line_edited_only_where_it_first_shows_counts_once(read):
    cues = [
        f"00:0{2 * at}.000 --> 00:0{2 * at + 1}.990\n{above}\n{line.replace('well', 'so')}\n\n"
        f"00:0{2 * at + 1}.990 --> 00:0{2 * at + 2}.000\n{line}\n\n"
        for at, (above, line) in enumerate([("", ONE), (ONE, "All is well"), ("All is well", FOUR)])
    ]
    assert texts(read("".join(cues))) == [ONE, "All is so", FOUR]


def test_a_highlight_that_moves_does_not_repeat_its_line(read):
    found = read(subrip("<u>so</u> far off", "so <u>far</u> off", "so far <u>off</u>"))
    assert (found.text, found.cues[0].end) == ("<u>so</u> far off", 6)


@pytest.mark.parametrize(
    "cues",
    [
        ["No.", "No.", "No."],
        ["I know.", "I know.\nYou said.", "Fine.", "Good night."],
        ["Thank You\nfor coming here", "Good Night\nand good luck"],
    ],
)
def test_ordinary_subtitles_keep_every_word(read, cues):
    assert read(subrip(*cues)).text == "\n".join(cues)


def test_a_line_said_twice_counts_twice_in_rolling_captions(read):
    cues = [ONE, f"{ONE}\n{TWO}", f"{TWO}\n{TWO}", f"{TWO}\n{THREE}"]
    assert texts(read(subrip(*cues))) == [ONE, TWO, TWO, THREE]


@pytest.mark.parametrize(
    "name",
    ["four.ass", "four.ttml", "meeting.txt", "names.vtt", "pronouns.vtt", "rolling.srt", "roll-up.srt"],
)
def test_files_that_users_brought_have_the_same_words(shared, name):
    found, plain = (read_transcript(shared / "brought" / one).text for one in (name, "four.srt"))
    assert found.lower().replace(".", "").split() == plain.lower().replace(".", "").split()
