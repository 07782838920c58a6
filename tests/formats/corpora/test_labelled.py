import json

import pytest

from misheard.errors import InputError
from misheard.formats.corpora.labelled import format_of, read_labelled
from misheard.records import Failure


@pytest.mark.parametrize(
    ("name", "text", "form"),
    [
        ("a.txt", ";; note\nf 1 0.5 0.2 go 0.9", "ctm"),
        ("a.txt", "f 1 * * <ALT_BEGIN>", "ctm"),
        ("a.txt", "f 1 ann 0.5 2 go on", "stm"),
        ("a.txt", "f 1 61 0.5 2 go on", "stm"),
        ("a.CTM", "f 1 0.5 0.2 25", "ctm"),
        ("a.ctm", '{"text": "go"}', "jsonl"),
    ],
)
def test_format_of(tmp_path, name, text, form):
    (tmp_path / name).write_text(text)
    assert format_of(tmp_path / name) == form


def test_another_format_is_refused(tmp_path):
    (tmp_path / "a.txt").write_text("just some words of a transcript")
    with pytest.raises(InputError, match="not JSON Lines, STM or CTM"):
        format_of(tmp_path / "a.txt")


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("wrong", [True]),
        ("wrong", "1"),
        ("missing", [-1]),
        ("in_grammar", "false"),
        ("phone_scores", [float("nan")]),
        ("reference", 5),
        ("reference_words", [{"word": "go", "start": 2, "end": 1}]),
    ],
)
def test_a_bad_label_spoils_only_its_line(tmp_path, key, value):
    path = tmp_path / "a.jsonl"
    path.write_text(json.dumps({"id": "a", key: value}) + '\n{"text": "go", "wrong": [0]}\n')
    bad, good = read_labelled(path)
    assert isinstance(bad, Failure)
    assert bad.error.startswith(f'{path}:1: "{key}"')
    assert (good.id, good.wrong, good.missing) == ("2", {0}, None)
