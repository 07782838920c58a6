import json
import os
import re
import shutil
import sys
from importlib.metadata import version
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from misheard.batch.identity import identity_of
from misheard.batch.job import Job
from misheard.batch.journal import Journal, check_unused, state_path
from misheard.batch.model_choice import ModelChoice
from misheard.batch.tally import Tally
from misheard.errors import InputError, UsageError
from misheard.formats.corpora.listing import Listing
from misheard.formats.results.jsonl import read_results, result_line
from misheard.records import Failure, Utterance
from misheard.tasks.listen.job import Listen
from misheard.tasks.verify.job import Verify
from misheard.tasks.verify.options import VerifyOptions

SAMPLES = Path(__file__).parents[1] / "samples"
RESULTS = [*read_results(SAMPLES / "results/format-1.jsonl"), Failure(id="é\ud800", error="two\nlines")]
WHOLE = "".join(map(result_line, RESULTS)).encode()
GIVEN = {"command": "verify"}


def run(output, resume=True, identity=GIVEN, stop=None):
    """The results stand in for their own utterances. Returns how many had to be done, and the tally."""
    waiting, tally = iter(RESULTS), Tally()
    with Journal(output, identity) as journal:
        if resume and (finished := journal.resume(waiting, tally)):
            return 0, finished
        new = list(waiting)[:stop]
        journal.extend(new)
        for result in new:
            tally.add(result)
        if stop is None:
            journal.finish(tally)
    return len(new), tally


@settings(max_examples=25)
@given(cut=st.integers(0, len(WHOLE)), zeros=st.sampled_from([b"", b"\0" * 9, b"\0" * 9 + b"}\n"]))
def test_a_run_cut_at_any_byte_ends_with_each_record_once(tmp_path_factory, cut, zeros):
    output = tmp_path_factory.mktemp("cut") / "out.jsonl"
    _, tally = run(output)
    output.write_bytes(WHOLE[:cut] + zeros)
    assert run(output) == (len(RESULTS) - WHOLE[:cut].count(b"\n"), tally)
    assert output.read_bytes() == WHOLE


def test_a_finished_table_is_left_alone_and_keeps_its_tally(tmp_path):
    output = tmp_path / "out.csv"
    _, tally = run(output)
    output.write_text("with a reader's notes")
    assert run(output) == (0, tally) and tally.failed
    assert output.read_text() == "with a reader's notes"
    assert sorted(path.name for path in tmp_path.iterdir()) == [".out.csv.run", "out.csv"]


def test_a_state_that_outlived_its_records_does_not_let_a_users_file_be_replaced(tmp_path):
    run(output := tmp_path / "out.csv", stop=1)
    (tmp_path / "out.csv.partial").unlink()
    output.write_text("mine")
    with pytest.raises(UsageError, match="its records are gone"):
        run(output)
    assert output.read_text() == "mine"


def test_overwriting_destroys_nothing_before_the_first_new_record(tmp_path):
    output = tmp_path / "out.jsonl"
    run(output)
    run(output, resume=False, identity={"command": "listen"}, stop=0)
    assert run(output)[0] == 0
    run(output, resume=False, identity={"command": "listen"}, stop=1)
    assert output.read_text(encoding="utf-8") == result_line(RESULTS[0])
    with pytest.raises(UsageError, match="change of command"):
        run(output)


@pytest.mark.parametrize(
    "edited", [WHOLE.partition(b"\n")[2], WHOLE + WHOLE, b"my notes\n" + WHOLE, b"[1]\n"]
)
def test_edited_records_are_refused_and_kept(tmp_path, edited):
    output = tmp_path / "out.jsonl"
    run(output)
    output.write_bytes(edited)
    with pytest.raises(UsageError, match="not what the run wrote"):
        run(output)
    assert output.read_bytes() == edited


def test_a_file_without_a_state_is_neither_resumed_nor_replaced(tmp_path):
    output = tmp_path / "out.jsonl"
    output.write_bytes(WHOLE)
    for attempt in (run, check_unused):
        with pytest.raises(UsageError, match="--overwrite"):
            attempt(output)
    assert output.read_bytes() == WHOLE


@pytest.mark.parametrize("platform", [sys.platform, "win32"])
def test_two_runs_do_not_write_one_file(tmp_path, monkeypatch, platform):
    monkeypatch.setattr("misheard.batch.journal.sys", SimpleNamespace(platform=platform))
    if platform == "win32":
        monkeypatch.setitem(sys.modules, "fcntl", None)
    with Journal(tmp_path / "out.jsonl", GIVEN), pytest.raises(UsageError, match="another run"):
        run(tmp_path / "out.jsonl")
    assert run(tmp_path / "out.jsonl")[0] == len(RESULTS)


def test_looking_at_a_folder_on_a_mac_does_not_change_it(tmp_path):
    def identity():
        return identity_of({"model": tmp_path}, Listing.of([]))

    before = identity()
    (tmp_path / ".DS_Store").write_text("icons")
    assert identity() == before
    (tmp_path / "lexicon.txt").write_text("a AH")
    assert identity() != before


def test_a_state_of_format_1_opens_and_a_later_one_asks_for_an_upgrade(tmp_path):
    output = tmp_path / "out.csv"
    output.write_text("results")
    state = json.loads(shutil.copyfile(SAMPLES / "run/format-1.json", state_path(output)).read_text())
    assert run(output, identity=state["given"]) == (0, Tally(0.5, 0, 0.00669, 14, 0))
    for text, message in ((json.dumps(state | {"format": 99}), "upgrade"), ("{", "damaged")):
        state_path(output).write_text(text)
        with pytest.raises(InputError, match=message):
            run(output)


def test_what_counts_as_a_change(tmp_path):
    grammar, audio = tmp_path / "commands.txt", tmp_path / "a.wav"
    grammar.write_text("stop"), audio.write_text("one")

    def identity(text="a", **choice):
        job = Job(Listen(grammar), ModelChoice(**choice))
        return identity_of(job.settings(), Listing.of([Utterance(id="1", audio=audio, text=text)]))

    def changed(**choice):
        return [name for name, value in identity(**choice).items() if value != before[name]]

    before = identity()
    os.utime(grammar, (1, 1))
    assert changed(cache=tmp_path) == []
    assert changed(text="b") == ["utterances"] and changed(quality="fast") == ["quality"]
    grammar.write_text("shop"), audio.write_text("other")
    assert changed() == ["grammar", "audio files"]


def test_a_library_that_decides_results_may_not_change(tmp_path, monkeypatch):
    output, items = tmp_path / "out.jsonl", Listing.of([])
    run(output, identity=identity_of(GIVEN, items), stop=1)
    for package in ("onnxruntime", "av"):
        newer = {package: "99.0"}
        monkeypatch.setattr(
            "misheard.batch.identity.version", lambda name, newer=newer: newer.get(name) or version(name)
        )
        told = f"change of {package}'s version (it was {version(package)}); undo"
        with pytest.raises(UsageError, match=re.escape(told)):
            run(output, identity=identity_of(GIVEN, items))


def test_an_unfinished_run_without_the_libraries_versions_resumes_and_then_has_them(tmp_path):
    output = tmp_path / "out.jsonl"
    state = json.loads((SAMPLES / "run/format-1.json").read_text()) | {"finished": None}
    state_path(output).write_text(json.dumps(state))
    output.write_bytes(result_line(RESULTS[0]).encode())
    now = identity_of({}, Listing.of([])) | state["given"]
    assert run(output, identity=now, stop=1)[0] == 1
    with pytest.raises(UsageError, match="numpy's version"):
        run(output, identity=now | {"numpy's version": "99.0"})
    assert run(output, identity=now)[0] == len(RESULTS) - 2 and output.read_bytes() == WHOLE


@pytest.mark.parametrize("is_finished", [True, False])
def test_a_run_stored_without_a_style_resumes_unless_one_is_given(tmp_path, is_finished):
    state = json.loads((SAMPLES / "run/format-1.json").read_text())
    output = tmp_path / "out.jsonl"
    state_path(output).write_text(json.dumps(state if is_finished else state | {"finished": None}))
    output.write_bytes(WHOLE if is_finished else result_line(RESULTS[0]).encode())

    def identity(**options):
        job = Job(Verify(VerifyOptions(**options), "/data/clips.jsonl"), ModelChoice(quality="fast"))
        return state["given"] | job.settings()

    with pytest.raises(UsageError, match="change of style;"):
        run(output, identity=identity(style="edited"))
    assert run(output, identity=identity())[0] == (0 if is_finished else len(RESULTS) - 1)
    assert output.read_bytes() == WHOLE
