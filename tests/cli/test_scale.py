"""Threads, processes, a real cluster, kills and a full disk: each must end in one process's output."""

import json
import resource
import shutil
import subprocess
from contextlib import ExitStack

import pytest
from synthetic import SPEECH, write_manifest
from trapped import running, text_of, trapped_environment, until

import misheard
from misheard.formats.results.output import write_output

TEXTS = {"yes": "yes", "no": "no no no thanks", "please": "police"}
NAMES = ["yes", "no", "absent", "please", "gate-1", "yes", "no", "deadly", "please", "gate-2", "no", "yes"]
VERIFY = ("verify", "list.jsonl", "--quality", "fast")


@pytest.fixture(scope="module")
def original(cli, tmp_path_factory):
    """A corpus with relative paths, and what one thread makes of it."""
    folder = tmp_path_factory.mktemp("scale")
    for name in set(NAMES) - {"absent"}:
        shutil.copyfile(SPEECH / f"{name if name in TEXTS else 'yes'}.opus", folder / f"{name}.opus")
    rows = [{"audio_filepath": f"{name}.opus", "text": TEXTS.get(name, "yes")} for name in NAMES]
    write_manifest(folder / "list.jsonl", [*rows, "{torn"])
    assert cli(*VERIFY, "--threads", 1, "-o", "one.jsonl", cwd=folder).code == 1
    results = misheard.read_results(folder / "one.jsonl")
    assert [result.id for result in results if isinstance(result, misheard.Failure)] == ["3", "13"]
    return folder, (folder / "one.jsonl").read_text().splitlines()


def test_a_full_disk_leaves_a_run_that_only_the_same_call_can_finish(cli, original, tmp_path):
    folder, expected = original
    output, records = tmp_path / "out.csv", tmp_path / "out.csv.partial"
    call = (*VERIFY, "--threads", 3, "-o", output)
    room = len("\n".join(expected[:6])) + 50

    run = cli(*call, cwd=folder, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)))
    assert run.code == 1 and "cannot be written" in run.err and "6 of 13 are done, and --resume" in run.err
    assert not output.exists()

    for more, message in (((), "add --resume"), (("--resume", "--threshold", 0.9), "change of threshold")):
        run = cli(*call, *more, cwd=folder)
        assert run.code == 2 and message in run.err
    assert records.read_text().splitlines() == expected[:6]

    run = cli(*call, "--resume", cwd=folder)
    assert run.code == 1 and "6 of 13 are done, 1 with an error" in run.err
    write_output(tmp_path / "expected.csv", misheard.read_results(folder / "one.jsonl"))
    assert output.read_bytes() == (tmp_path / "expected.csv").read_bytes() and not records.exists()


def test_a_real_cluster_loses_a_worker_and_then_its_client(cli, original, tmp_path):
    pytest.importorskip("distributed")
    folder, expected = original
    output = tmp_path / "out.jsonl"
    first, second = tmp_path / "gate-1", tmp_path / "gate-2"
    for gate in (first, second):
        gate.with_suffix(".shut").touch()
    with ExitStack() as stack:
        environment = stack.enter_context(trapped_environment(tmp_path, HARMLESS="1"))

        def start(module, *arguments, cwd=tmp_path):
            quiet = {"stderr": subprocess.DEVNULL}
            return stack.enter_context(running(module, *arguments, env=environment, cwd=cwd, **quiet))

        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        start("dask", "scheduler", *local, "--port", 0, "--scheduler-file", "scheduler.json")
        address = json.loads(until(lambda: "}" in (text := text_of(tmp_path / "scheduler.json")) and text))[
            "address"
        ]
        workers = [start("dask", "worker", address, *local, "--nthreads", 2, "--no-nanny") for _ in range(2)]
        call = (*VERIFY, "--scheduler", address, "-o", output)
        client = start("misheard", *call, cwd=folder)

        holder = int(until(lambda: text_of(first.with_suffix(".reached"))))
        (victim,) = (worker for worker in workers if worker.pid == holder)
        victim.kill()
        first.with_suffix(".shut").unlink()
        until(lambda: text_of(output).count("\n") > NAMES.index("gate-1"))
        client.kill()
        client.wait()
        assert len(output.read_text().splitlines()) <= NAMES.index("gate-2")
        second.with_suffix(".shut").unlink()

        run = cli(*call, "--resume", cwd=folder, env=environment)
    assert run.code == 1 and "resuming: " in run.err
    assert output.read_text().splitlines() == expected


def test_a_clip_that_kills_its_worker_fails_alone(cli, original, tmp_path):
    pytest.importorskip("distributed")
    folder, expected = original
    with trapped_environment(tmp_path) as environment:
        run = cli(*VERIFY, "--jobs", 2, "--threads", 1, cwd=folder, env=environment)
    lines, place = run.out.splitlines(), NAMES.index("deadly")
    assert "deadly.opus: killed each worker" in json.loads(lines.pop(place))["error"]
    assert lines == expected[:place] + expected[place + 1 :]
    told = [line.partition(":")[0] for line in run.err.splitlines() if not line.startswith("unclear:")]
    assert run.code == 1 and told == ["error"] * 3


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (("--resume",), "-o"),
        (("--jobs", 2, "--scheduler", "tcp://127.0.0.1:1"), "one of them"),
        (("-o", "one.jsonl"), "--overwrite"),
    ],
)
def test_a_wrong_call_changes_nothing(cli, original, more, message):
    folder, expected = original
    run = cli(*VERIFY, *more, cwd=folder)
    assert run.code == 2 and message in run.err
    assert (folder / "one.jsonl").read_text().splitlines() == expected
