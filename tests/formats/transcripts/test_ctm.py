import pytest

from misheard.errors import InputError
from misheard.evaluation.references import Choice, Track
from misheard.formats.transcripts.ctm import read_ctm
from misheard.records import Word


def read(tmp_path, text):
    (tmp_path / "a.ctm").write_text(text)
    return read_ctm(tmp_path / "a.ctm")


def test_words_are_sorted_into_tracks(tmp_path):
    tracks = read(
        tmp_path, ";; note\nCall A 2 0.5 a\\;b;tag 0.25\ncall B 0 1 x\n\ncall\ta\t1\t1\thi\tNA\tlex\n"
    )
    assert tracks[Track("call", "a")] == [
        Word(word="hi", start=1, end=2, confidence=None),
        Word(word="a;b", start=2, end=2.5, confidence=0.25),
    ]
    assert len(tracks) == 2


def test_alternatives(tmp_path):
    text = "f 1 * * <ALT_BEGIN>\nf 1 1 1 uh 1\nf 1 * * <ALT>\nf 1 1 1 @\nf 1 * * <ALT_END>\n"
    assert read(tmp_path, text) == {
        Track("f", "1"): [Choice(((Word(word="uh", start=1, end=2, confidence=1),), ()))]
    }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("f 1 0 1", "a.ctm:2: has 4 fields"),
        ("f 1 0:05 1 go", 'a.ctm:2: the start is "0:05"'),
        ("f 1 0 -1 go", 'a.ctm:2: the duration is "-1"'),
        ("f 1 0 1 go nan", 'a.ctm:2: the confidence is "nan"'),
        ("f 1 0 1 new york", 'a.ctm:2: the confidence is "york"'),
        ("f 1 * * <ALT_END>", "a.ctm:2: <ALT_END> has no <ALT_BEGIN>"),
        ("f 1 * * <ALT_BEGIN>", "ends inside <ALT_BEGIN>"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, f"f 1 0 1 ok\n{line}\n")
