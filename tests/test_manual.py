"""The manual's examples run, and print what it shows. `make refresh-manual` writes what they print into it."""

import json
import shutil
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from manual_examples import BLOCK, shown_words, with_real_output
from synthetic import STORY, silence, spoken, write_manifest, write_wav

from misheard.acoustic.runtime import Runtime

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
GO = "Please do not go into the garden."


@pytest.fixture(scope="module")
def shared_work(tmp_path_factory):
    """Each network is loaded once for all the examples. Gives a folder for `--cache`."""
    load = Runtime._loaded
    loaded = cache(lambda *arguments: load(Runtime(), *arguments))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Runtime, "_loaded", lambda _, *arguments: loaded(*arguments))
        yield tmp_path_factory.mktemp("cache")


@pytest.fixture
def users_files(tmp_path, monkeypatch):
    """The tutorials' files, and stand-ins for those that other pages suppose the reader has."""
    monkeypatch.chdir(tmp_path)
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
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
        "trigram.arpa": "\\data\\\nngram 1=4\n\n\\1-grams:\n-1 <s>\n-1 </s>\n-1 old\n-1 man\n\n\\end\\\n",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    np.savez("clip.npz", posteriors=np.full((30, 3), 1 / 3), labels=["SIL", "G", "OW"], frame_seconds=0.02)
    return {"chunks": np.array_split(go, 5)}


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))],
    ids=lambda page: page.relative_to(ROOT).with_suffix("").as_posix().removeprefix("docs/"),
)
def test_the_examples_print_what_is_shown(page, users_files, shared_work, monkeypatch, request):
    monkeypatch.setenv("TERM", "dumb")  # no colours
    monkeypatch.setenv("COLUMNS", "80")
    written = page.read_text(encoding="utf-8")
    real = with_real_output(written, users_files, shared_work)
    if request.config.getoption("--refresh-manual"):
        page.write_text(real, encoding="utf-8")
    else:
        assert shown_words(written) == shown_words(real), "run `make refresh-manual`, and read the page again"
