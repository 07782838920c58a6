"""Each main job once, through the real models. `.ci/installed` runs these on the oldest and newest libraries."""

import asyncio
import json
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from recordings import write_recording
from serving import LAMP, Server, pcm
from synthetic import SPEECH, spoken, write_manifest
from trapped import trapped_environment
from typer.main import get_command
from typer.testing import CliRunner
from websockets.sync.client import connect
from wyoming.asr import Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncClient

from misheard.cli.app import app

WRONG = "Please do not go into the kitchen."


def doubted(record):
    return [word["word"] for word in record["words"] if word["confidence"] < 0.5]


@pytest.mark.parametrize("name", get_command(app).commands)
def test_each_command_has_help(name):
    run = CliRunner().invoke(app, [name, "--help"], catch_exceptions=False)
    assert run.exit_code == 0 and run.output.startswith("Usage:")


def test_a_missing_argument_is_named(cli):
    run = cli("verify")
    assert run.code == 2 and "Missing argument" in run.err


def test_a_video_is_verified_and_plotted(cli, tmp_path):
    video = write_recording(tmp_path / "a.mp4", "mp4 video", spoken("go"))
    (record,) = cli("verify", video, "--text", WRONG, "--plot", tmp_path / "a.png").records
    assert doubted(record) == ["kitchen."] and record["words"][-1]["heard"] == "garden"
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_recording_at_a_url(cli):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=SPEECH)) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        try:
            (record,) = cli(
                "verify", f"http://127.0.0.1:{server.server_port}/go.opus", "--text", WRONG
            ).records
        finally:
            server.shutdown()
    assert doubted(record) == ["kitchen."]


def test_a_command_is_accepted_and_other_speech_is_not(cli, tmp_path):
    (tmp_path / "g.txt").write_text("stop\nstart\n")
    rows = [{"audio_filepath": SPEECH / f"{name}.opus"} for name in ("commands/stop", "hello")]
    said, other = cli("listen", tmp_path / "g.txt", write_manifest(tmp_path / "a.jsonl", rows)).records
    assert (said["text"], said["accepted"], other["accepted"]) == ("stop", True, False)


def test_two_worker_processes(cli, tmp_path):
    shutil.copy(SPEECH / "go.opus", tmp_path)
    rows = [
        {"audio_filepath": "go.opus", "text": text} for text in (WRONG, WRONG.replace("kitchen", "garden"))
    ]
    write_manifest(tmp_path / "a.jsonl", rows)
    with trapped_environment(tmp_path) as environment:
        run = cli("verify", "a.jsonl", "--quality", "fast", "--jobs", 2, cwd=tmp_path, env=environment)
    assert run.code == 0 and list(map(doubted, run.records)) == [["kitchen."], []]


@pytest.fixture(scope="module")
def server():
    running = Server()
    yield running
    running.stop()


def test_the_server_verifies_transcribes_and_describes_itself(server):
    assert doubted(server.post("verifications", "go", text=WRONG).json()) == ["kitchen."]
    assert "garden" in server.post("transcriptions", "go").json()["text"]
    assert server.post("verifications", ("a.wav", b"junk"), text=WRONG).is_client_error
    assert "/v1/audio/verifications" in server.http.get("/openapi.json").json()["paths"]
    assert server.http.get("/docs").is_success and server.metric("misheard_active") == 0


def test_the_server_speaks_vosk(server):
    with connect(server.websocket) as websocket:
        websocket.send(json.dumps({"config": {"sample_rate": 16000, "phrase_list": ["stop", LAMP]}}))
        websocket.send(pcm("commands/lamp"))
        websocket.send('{"eof" : 1}')
        assert LAMP in [json.loads(reply).get("text") for reply in websocket]


def test_the_server_speaks_wyoming(server):
    async def talk():
        async with AsyncClient.from_uri(server.wyoming) as client:
            for event in (AudioStart(8000, 2, 1), AudioChunk(8000, 2, 1, pcm("go", rate=8000)), AudioStop()):
                await client.write_event(event.event())
            return Transcript.from_event(await client.read_event()).text

    assert "garden" in asyncio.run(talk())
