import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from synthetic import SPEECH

from misheard import ModelError
from misheard.acoustic.hub import PINNED, WAV2VEC2_BASE, WEIGHTS, WHISPER_BASE, fetch
from misheard.acoustic.store import built_once, convert_ahead, precision_at_hand, pretrained

BUILD = """
import sys, time
from misheard.acoustic.store import built_once

def build(folder):
    print("building", flush=True)
    (folder / "first").write_text("1")
    time.sleep(float(sys.argv[1]))
    (folder / "second").write_text("2")

print(sorted(path.name for path in built_once("thing", build).iterdir()))
"""
INTERRUPTED = """
from misheard.acoustic import store
from misheard.batch.run import Batch
from misheard.cli.app import main

def interrupted(*_):
    store.can_write = lambda folder: False
    print(store.built_once("small", lambda folder: None))
    raise KeyboardInterrupt

Batch.outcomes = interrupted
main()
"""


@pytest.fixture
def empty_store(tmp_path, monkeypatch):
    monkeypatch.setenv("MISHEARD_HOME", str(tmp_path / "store"))


def builder(seconds):
    return subprocess.Popen([sys.executable, "-c", BUILD, str(seconds)], stdout=subprocess.PIPE, text=True)


def test_two_processes_build_once_and_both_see_it_whole(empty_store):
    outputs = [process.communicate()[0] for process in [builder(1), builder(1)]]
    assert "".join(outputs).count("building") == 1
    assert all("['first', 'second']" in output for output in outputs)


def test_a_killed_build_leaves_nothing_that_passes_for_a_model(empty_store):
    with builder(60) as process:
        assert process.stdout.readline() == "building\n"
        process.kill()
    folder = built_once("thing", lambda folder: (folder / "again").touch())
    assert [path.name for path in folder.iterdir()] == ["again"]


def test_a_read_only_store_serves_what_it_has_and_small_networks_are_built_beside_it(
    empty_store, tmp_path, monkeypatch
):
    stored = built_once("some--model-int8", lambda folder: None)
    monkeypatch.setattr("misheard.acoustic.store.can_write", lambda folder: False)
    assert built_once("some--model-int8", pytest.fail) == stored
    made = built_once("small", lambda folder: (folder / "graph").touch())
    assert (made / "graph").exists() and not made.is_relative_to(tmp_path)
    assert built_once("small", pytest.fail) == made


def test_ctrl_c_leaves_nothing_beside_a_read_only_store(empty_store):
    command = [sys.executable, "-c", INTERRUPTED, "verify", SPEECH / "yes.opus", "--text", "yes"]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 130 and run.stdout and not Path(run.stdout.strip()).parent.exists()


@pytest.mark.parametrize("is_folder", [False, True])
def test_an_earlier_releases_conversion_serves_unless_a_quicker_one_can_be_made_here(
    empty_store, tmp_path, monkeypatch, is_folder
):
    snapshot = tmp_path / "models--facebook--wav2vec2-base-960h/snapshots" / PINNED[WAV2VEC2_BASE].revision
    snapshot.mkdir(parents=True)
    (snapshot / WEIGHTS).touch()
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr("misheard.acoustic.store._convert", lambda *_: None)
    location = snapshot if is_folder else WAV2VEC2_BASE
    pretrained(location, "wav2vec2", "int8")
    assert precision_at_hand(location, "wav2vec2", "int7") == "int7"
    with monkeypatch.context() as read_only:
        read_only.setattr("misheard.acoustic.store.can_write", lambda folder: False)
        assert precision_at_hand(location, "wav2vec2", "int7") == "int8"
    if not is_folder:
        (snapshot / WEIGHTS).unlink()
        assert precision_at_hand(location, "wav2vec2", "int7") == "int8"


def test_converting_ahead_with_no_network_fails_only_if_no_conversion_serves(
    empty_store, tmp_path, monkeypatch
):
    def offline(*_):
        raise ModelError("cannot be downloaded")

    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr("misheard.acoustic.store._convert", offline)
    with pytest.raises(ModelError):
        convert_ahead(WAV2VEC2_BASE)
    built_once(f"{WAV2VEC2_BASE}-int8", lambda folder: None)
    convert_ahead(WAV2VEC2_BASE)
    monkeypatch.setattr("misheard.acoustic.store._convert", lambda *_: None)
    convert_ahead(WAV2VEC2_BASE)
    assert precision_at_hand(WAV2VEC2_BASE, "wav2vec2", "int7") == "int7"


def test_a_model_that_cannot_be_downloaded_is_one_line(cli, empty_store, tmp_path):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        hub = {
            "HF_HUB_CACHE": str(tmp_path / "hub"),
            "HF_ENDPOINT": f"http://127.0.0.1:{closed.getsockname()[1]}",
        }
        run = cli(
            "verify", SPEECH / "yes.opus", "--text", "yes", env=os.environ | hub | {"NO_PROXY": "127.0.0.1"}
        )
    assert run.code == 1 and run.err.count("\n") == 1
    assert "openai/whisper-base: cannot be downloaded" in run.err and "--model" in run.err


def test_a_download_folder_that_cannot_be_written_is_not_blamed_on_the_network(cli, empty_store, tmp_path):
    (tmp_path / "file").touch()
    hub = {"HF_HOME": str(tmp_path / "file/hub"), "HF_HUB_CACHE": str(tmp_path / "file/hub")}
    run = cli("verify", SPEECH / "yes.opus", "--text", "yes", env=os.environ | hub)
    assert run.code == 1 and run.err.count("\n") == 1
    assert "set HF_HOME" in run.err and "network" not in run.err


def test_the_pinned_revision_is_asked_for_and_changed_weights_are_refused(tmp_path, monkeypatch):
    snapshot = tmp_path / "models--openai--whisper-base/snapshots" / PINNED[WHISPER_BASE].revision
    snapshot.mkdir(parents=True)
    (snapshot / WEIGHTS).write_bytes(b"other weights")
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    with pytest.raises(ModelError, match="does not hold the weights of openai/whisper-base"):
        fetch(WHISPER_BASE, WEIGHTS)
