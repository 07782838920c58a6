import json
import shutil

from synthetic import SPEECH, write_manifest

import misheard
from misheard.formats.hints import NO_HINTS
from misheard.review.export import export
from misheard.review.state import Review

RIGHT, WRONG = "Please do not go into the garden.", "Please do not go into the kitchen."


def test_a_manifest_is_merged_resumed_and_reviewed(cli, tmp_path):
    audio = {"audio_filepath": str(SPEECH / "go.opus")}
    rows = [
        {"id": "a", "texts": [WRONG, RIGHT], "authors": ["Ann", "Bo"], "note": "kept"} | audio,
        {"id": "b", "texts": [5]} | audio,
    ]
    original = write_manifest(tmp_path / "list.jsonl", rows).read_bytes()
    call = ("fix", "list.jsonl", "--quality", "fast", "-o", "out")
    run = cli(*call, cwd=tmp_path)
    assert run.code == 1 and '"texts" is not a string' in run.err
    _, worst, best, summary = run.out.splitlines()
    assert (worst.split()[-1], best.split()[-1], summary) == ("Ann", "Bo", "1 change; 0 doubts left")
    assert float(worst.split("%")[0]) > 10 > float(best.split("%")[0])
    manifest = tmp_path / "out/list.jsonl"
    assert list(map(json.loads, manifest.read_text().splitlines())) == [rows[0] | {"text": RIGHT}, rows[1]]
    record, _ = misheard.read_results(tmp_path / "out.results.jsonl")
    assert [(one.old, one.new) for one in record.changes] == [("kitchen.", "garden.")]

    written = manifest.read_bytes()
    shutil.rmtree(manifest.parent)
    again = cli(*call, "--resume", cwd=tmp_path)
    assert "2 of 2 are done" in again.err and again.out == run.out and manifest.read_bytes() == written
    assert (tmp_path / "list.jsonl").read_bytes() == original

    (review := Review(tmp_path / "out.results.jsonl")).decide(0, 1, "Now", None)
    assert not export(review, tmp_path / "last", NO_HINTS).problems
    assert '"text": "Now do not go into the garden."' in (tmp_path / "last/list.jsonl").read_text()


def test_a_recording_that_fails_leaves_nothing_in_the_way_of_the_next_try(cli, tmp_path):
    (tmp_path / "a.wav").write_text("no audio")
    run = cli("fix", "a.wav", "--text", RIGHT, "--quality", "fast", "-o", "out.txt", cwd=tmp_path)
    assert run.code == 1 and "a.wav" in run.err
    assert [path.name for path in tmp_path.iterdir()] == ["a.wav"]
