import json
from pathlib import Path

import numpy as np
import soxr

from misheard.audio.decode import load_audio
from misheard.cli.listen_view import show_command
from misheard.records import Result

SPEECH = Path(__file__).parents[1] / "speech/commands"
TEMPLATES = """
language: en
intents:
  SetLights:
    data:
      - sentences: ["set [the] {area} light[s] to {level}[%| percent]"]
  StartTimer:
    data:
      - sentences: ["set a timer for {level:minutes} minute[s] [called {label}]"]
lists:
  level: {range: {from: 0, to: 100}}
  label: {wildcard: true}
"""


def test_a_corpus_gives_intents_and_slots_and_survives_a_bad_file(cli, tmp_path):
    (tmp_path / "home.yaml").write_text(TEMPLATES)
    (tmp_path / "lists.yaml").write_text("area: [Kitchen, Hall]")
    rows = [
        {"id": name, "audio_filepath": str(SPEECH / f"{name}.opus")}
        for name in ("lamp", "gone", "timer", "order")
    ]
    (tmp_path / "corpus.jsonl").write_text("".join(json.dumps(row) + "\n" for row in rows))
    run = cli("listen", tmp_path / "home.yaml", tmp_path / "corpus.jsonl", "--lists", tmp_path / "lists.yaml")
    lamp, gone, timer, order = run.records
    assert run.code == 1 and "no such file" in gone["error"]
    assert (lamp["accepted"], lamp["intent"], lamp["slots"]) == (
        True,
        "SetLights",
        {"area": "Kitchen", "level": "50"},
    )
    assert min(lamp["slot_confidences"].values()) >= lamp["confidence"]
    assert timer["accepted"] and (timer["slots"]["minutes"], timer["slots"]["label"].lower()) == (
        "10",
        "pizza",
    )
    assert not order["accepted"]


def test_raw_pcm_from_standard_input(cli, tmp_path):
    (tmp_path / "g.txt").write_text("stop\nstart\n")
    samples = np.concatenate(
        [np.pad(load_audio(SPEECH / f"{name}.opus")[:], 8000) for name in ("start", "stop")]
    )
    data = (soxr.resample(samples, 16000, 8000) * 20000).astype("<i2").tobytes()
    run = cli("listen", tmp_path / "g.txt", "-", "--sample-rate", 8000, input=data)
    assert [(record["text"], record["accepted"]) for record in run.records] == [
        ("start", True),
        ("stop", True),
    ]


def test_a_bad_grammar_or_call_is_one_line(cli, tmp_path):
    (tmp_path / "g.gram").write_text("#JSGF V1.0;\npublic <a> = (stop;\n")
    run = cli("listen", tmp_path / "g.gram", SPEECH / "stop.opus")
    assert run.code == 1 and run.err.count("\n") == 1 and "g.gram:2: unexpected ';'" in run.err
    assert cli("listen", tmp_path / "g.gram").code == 2
    run = cli("listen", SPEECH / "stop.opus", tmp_path / "g.gram")
    assert run.code == 1 and "stop.opus: is a recording; name the grammar first" in run.err


def test_the_terminal_view_keeps_text_as_text(capsys):
    slots = {"room": "[red]hall\x1b[2J"}
    show_command(Result(id="a", text="go", confidence=0.9, accepted=True, words=(), slots=slots))
    show_command(Result(id="b", text="go", confidence=0.1, accepted=False, words=()))
    show_command(Result(id="c", text="go", confidence=0.999, accepted=True, words=()))
    lines = ["a  accepted   90%  go", "  room: [red]hall\\x1b[2J", "b  rejected   10%  nearest: go"]
    lines.append("c  accepted  >99%  go")
    assert capsys.readouterr().out.splitlines() == lines
