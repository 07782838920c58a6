import pytest

from misheard.errors import InputError
from misheard.evaluation.references import Choice, Track, Turn
from misheard.formats.transcripts.stm import read_stm


def read(tmp_path, text):
    (tmp_path / "a.stm").write_text(text)
    return read_stm(tmp_path / "a.stm")[Track("f", "a")]


def test_segments(tmp_path):
    first, empty, ignored = read(
        tmp_path,
        ";; LABEL\nf A Ann 5 6\nf A Ann 0 2 <o,f0> and/or;tag { um / {a/b} c / @ }\n"
        "f A Ann 7 8 ignore_time_segment_in_scoring\n",
    )
    choice = Choice((("um",), (Choice((("a",), ("b",))), "c"), ()))
    assert first == Turn(speaker="ann", start=0, end=2, words=("and/or", choice))
    assert (empty.words, empty.ignored, ignored.ignored) == ((), False, True)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("f A ann 0", "a.stm:1: has 4 fields"),
        ("f A 0 1 hello", 'a.stm:1: the end is "hello"'),
        ("f A ann 5 1 hello", "a.stm:1: ends at 1, before its start"),
        ("f A ann 0 1 { a / b", "never closed"),
        ("f A ann 0 1 a }", "has no"),
        ("f A ann 0 1 " + "{" * 2000, "too deeply"),
        (";; only a comment", "has no segments"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_line_is_named(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, line)
