"""Transcripts that an editor, a browser or a failed export has touched."""

import json

import pytest

from misheard.errors import InputError


@pytest.mark.parametrize("again", ["I’m at the café", "I'm at the cafe\u0301", "“I'm at the café”"])
def test_a_rolling_line_counts_once_however_its_copy_is_typed(read, again):
    screens = ["I'm at the café", f"{again}\nby the sea", "by the sea\nwith Ann", "with Ann\nand Bo"]
    cues = [f"00:0{at}.000 --> 00:0{at + 1}.000\n{text}\n" for at, text in enumerate(screens)]
    assert " ".join(read("\n".join(cues)).text.split()) == "I'm at the café by the sea with Ann and Bo"


def test_markdown_with_no_break_spaces(read):
    assert read("##\xa0Hello\xa0there\n\n-\xa0you\n").text.split() == ["Hello", "there", "you"]


@pytest.mark.parametrize("space", [" ", "\t", "\xa0"])
def test_sbv_with_spaces_around_its_timings(read, space):
    found = read(f"{space}0:00:00.500,0:00:02.250{space}\nGood morning\n")
    assert (found.text, found.cues[0].start, found.cues[0].end) == ("Good morning", 0.5, 2.25)


def test_a_keyword_in_full_width_letters(read):
    items = [
        {"type": "pronunciation", "start_time": "0", "end_time": "1", "alternatives": [{"content": "Hi"}]},
        {"type": "ｐｕｎｃｔｕａｔｉｏｎ", "alternatives": [{"content": "."}]},
    ]
    assert read(json.dumps({"results": {"transcripts": [], "items": items}})).text == "Hi."


@pytest.mark.parametrize(
    "text",
    [json.dumps({"segments": [{"start": 0, "end": 1, "text": "\x1b[32mHi\x1b[0m"}]}), "{\\rtf1 \x1b[32mHi}"],
)
def test_a_terminals_colours_inside_a_format(read, text):
    assert read(text).text == "Hi"


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.json", '{"text": "Hi", "segments": [{"start": 0, "end": 1}]}', 'segments have no "text"'),
        ("a.json", '{"transcription": [{"offsets": {"from": 0, "to": 9}}]}', 'segments have no "text"'),
        ("a.txt", "0.5\t1.5\t\n2.0\t3.0\t\n", "times but no text"),
        ("a.csv", "", "is empty"),
    ],
)
def test_a_file_that_lost_its_text_does_not_pass_for_silence(read, name, text, cause):
    with pytest.raises(InputError, match=f"{name}: .*{cause}"):
        read(text, name)
