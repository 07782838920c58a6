import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from rich.console import Console

from misheard.cli.evaluation_tables import print_report
from misheard.records import Phone, Result, Word
from misheard.workflows.evaluate import evaluate

SAMPLES = Path(__file__).parents[1] / "samples/evaluation"
FILES = SAMPLES / "labelled.jsonl", SAMPLES / "results.jsonl"


def holds(new, old):
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    return new == old


def test_a_pipe_and_a_file_get_all_of_the_first_report_format(cli, tmp_path):
    piped, saved = cli("evaluate", *FILES), cli("evaluate", *FILES, "-o", tmp_path / "report.json")
    assert (piped.code, piped.err, saved.code, saved.out) == (0, "", 0, "")
    assert piped.out == (tmp_path / "report.json").read_text()
    assert holds(json.loads(piped.out), json.loads((SAMPLES / "report-1.json").read_text()))


def test_records_left_out_are_named_and_fail_the_run(cli, tmp_path):
    labels, results = tmp_path / "labels.jsonl", tmp_path / "results.jsonl"
    labels.write_text(FILES[0].read_text() + '{"id": "lost"}\n{"id": "broken"}\n{oops\n')
    results.write_text(
        FILES[1].read_text() + '{"format": 1, "id": "broken", "error": "no \\u001b[2J audio"}\n'
    )
    run = cli("evaluate", labels, results)
    assert (run.code, json.loads(run.out)["records"]["scored"]) == (1, 2)
    for expected in ("no result for lost", "broken is not scored: no \\x1b[2J audio", "labels.jsonl:5"):
        assert expected in run.err


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ((FILES[0], "absent.jsonl"), 1, "no such file"),
        (FILES[::-1], 1, "is not a result"),
        ((*FILES, "-o", "report.csv"), 2, ".json"),
    ],
)
def test_a_mistake_gets_one_line(cli, tmp_path, arguments, code, message):
    run = cli("evaluate", *arguments, cwd=tmp_path)
    assert (run.code, run.out, run.err.count("\n")) == (code, "", 1)
    assert message in run.err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_tables():
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "misheard", "evaluate", *FILES]
    with subprocess.Popen(command, stdout=terminal) as process, os.fdopen(screen, "rb", buffering=0) as shown:
        os.close(terminal)
        lines = []
        while not any(b"No intervals" in line for line in lines[-1:]):
            lines.append(shown.readline())
            assert lines[-1]
        assert process.wait() == 0
    assert any(b"Average precision" in line and b"0.500" in line for line in lines)


def test_tables_show_users_text_as_it_is(tmp_path):
    labels = tmp_path / "labels.jsonl"
    labels.write_text(json.dumps({"id": "a", "phones": "[/bold] T", "reference_phones": ":smile:\x1b T"}))
    phones = tuple(Phone(phone=phone, start=0, end=1, confidence=0.7) for phone in ("[/bold]", "T"))
    words = (Word(word="w", start=0, end=1, confidence=1, phones=phones),)
    result = Result(id="a", text="w", confidence=1, accepted=True, words=words, measure="[red]npcm")
    shown = io.StringIO()
    print_report(evaluate(labels, [result]), Console(file=shown, width=80))
    for expected in ("[/bold]", ":smile:\\x1b", "[red]npcm is a measure, not a probability"):
        assert expected in shown.getvalue()
    assert "Calibration error" not in shown.getvalue()
