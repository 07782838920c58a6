"""Runs the manual's `sh` and `python` examples. Those marked `console` or `py` need a server, a device or a corpus."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from synthetic import STORY, silence, spoken, write_manifest, write_wav
from typer.testing import CliRunner

from misheard.cli.app import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
GO = "Please do not go into the garden."


def examples(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.fixture
def users_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    go, story = spoken("go"), spoken("story")
    write_wav(tmp_path / "clip.wav", go)
    write_wav(tmp_path / "talk.wav", story)
    write_wav(tmp_path / "call.wav", np.column_stack([0 * story, story]))
    write_wav(tmp_path / "long.wav", np.concatenate([go, silence(2), go]))
    rows = [
        {"id": "a", "audio_filepath": "clip.wav", "text": GO, "reference": GO},
        {"id": "b", "audio_filepath": "talk.wav", "text": STORY.replace("dog", "cat"), "reference": STORY},
    ]
    for name in ("corpus.jsonl", "labelled.jsonl"):
        write_manifest(tmp_path / name, rows)
    texts = {
        "talk.txt": STORY,
        "talk.srt": f"1\n00:00:00,000 --> 00:00:05,000\n{STORY.replace('dog', 'cat')}\n",
        "whisper.json": json.dumps({"text": STORY, "segments": [{"start": 0, "end": 5, "text": STORY}]}),
        "lexicon.txt": "garden G IY R D AH N\n",
        "phrases.txt": "stop\nstart\n",
        "order.gram": "public <order> = please [do not] go into the (garden | kitchen) {place};",
        "reference.stm": "talk 1 ann 0 5 the old man\n",
        "hypothesis.ctm": "talk 1 0.2 0.2 the 0.9\ntalk 1 0.4 0.2 cold 0.3\ntalk 1 0.6 0.2 man 0.9\n",
        "trigram.arpa": "\\data\\\nngram 1=4\n\n\\1-grams:\n-1 <s>\n-1 </s>\n-1 old\n-1 man\n\n\\end\\\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    np.savez("clip.npz", posteriors=np.full((30, 3), 1 / 3), labels=["SIL", "G", "OW"], frame_seconds=0.02)
    return {"chunks": np.array_split(go, 5)}


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda page: page.stem)
def test_the_examples_run(page, users_files):
    for language, code in examples(page):
        if language == "python":
            exec(code, users_files)
            continue
        for line in code.splitlines():
            program, *arguments = shlex.split(line, comments=True)
            run = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert (program, run.exit_code) == ("misheard", 0), f"{line}\n{run.output}"
