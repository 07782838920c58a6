import json
import signal
import socket
from concurrent.futures import ThreadPoolExecutor

import httpx2
import numpy as np
import pytest
from recordings import write_recording
from serving import SPEECH, TOKEN, Server, message, pcm
from websockets.exceptions import ConnectionClosed
from websockets.sync.client import connect

from misheard.audio.decode import load_audio


def begun(server, audio, held_back=0):
    """A connection that has asked for a transcription, and the last bytes that it has yet to send."""
    request = server.http.build_request("POST", "/v1/audio/transcriptions", files={"file": audio})
    head = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
    whole = f"POST {request.url.path} HTTP/1.1\r\n{head}\r\n".encode() + request.read()
    connection = socket.create_connection((request.url.host, request.url.port))
    connection.sendall(whole[: len(whole) - held_back])
    return connection, whole[len(whole) - held_back :]


def test_only_the_health_route_needs_no_token(strict):
    with httpx2.Client(base_url=strict.url, trust_env=False) as stranger:
        assert stranger.get("/health").json() == {"status": "ok"}
        for path in ("/", "/docs", "/openapi.json", "/metrics", "/v1/models", "/v1/audio/commands"):
            assert stranger.get(path).status_code == 401
        page = stranger.get(
            "/", params={"token": TOKEN}, headers={"accept": "text/html"}, follow_redirects=True
        )
        assert (page.status_code, str(page.url)) == (200, f"{strict.url}/docs")
    assert TOKEN[:4] not in strict.printed


def test_only_the_sites_that_were_named_may_call(server, strict):
    assert server.url.startswith("http://127.0.0.1:")
    asking = {"origin": "https://app.test", "access-control-request-method": "POST"}
    allowed = strict.http.options("/v1/audio/commands", headers=asking)
    assert allowed.headers["access-control-allow-origin"] == "https://app.test"
    assert server.http.options("/v1/audio/commands", headers=asking).status_code == 403
    assert strict.http.get("/v1/models", headers={"origin": "https://other.test"}).status_code == 403


def test_too_many_bytes_or_seconds(strict, tmp_path):
    assert message(strict.post("transcriptions", ("a.wav", bytes(2 << 20))))[0] == 413
    silence = write_recording(tmp_path / "a.flac", "flac", np.zeros(60 * 16000, np.float32)).read_bytes()
    status, text = message(strict.post("transcriptions", ("a.flac", silence)))
    assert status == 413 and text.startswith("a.flac: is over the limit of 8 seconds")


def test_a_full_queue_refuses_until_someone_hangs_up(strict):
    with begun(strict, b"abc", 9)[0], begun(strict, b"abc", 9)[0]:
        strict.wait_for("requests", 2)
        refused = strict.post("commands", "commands/stop")
        assert (refused.status_code, refused.headers["retry-after"]) == (429, "1")
    strict.wait_for("requests", 0)
    assert strict.post("commands", "commands/stop").json()["accepted"]


def test_long_work_blocks_nothing_and_ends_when_its_client_hangs_up(server, tmp_path):
    story = np.tile(load_audio(SPEECH / "story.opus")[:], 30)
    audio = write_recording(tmp_path / "a.wav", "µ-law wav", story).read_bytes()
    before = server.metric("misheard_results_total", task="transcribe")
    with begun(server, audio)[0], begun(server, audio)[0]:
        server.wait_for("requests", 2)
        with connect(server.websocket, proxy=None) as websocket:
            websocket.send('{"eof" : 1}')
            assert json.loads(websocket.recv()) == {"text": ""}
        assert server.metric("misheard_active", kind="requests") == 2
    server.wait_for("requests", 0)
    with ThreadPoolExecutor(2) as pool:
        assert all(
            pool.map(lambda _: server.post("verifications", "please", text="please").json()["accepted"], "ab")
        )
    assert server.metric("misheard_results_total", task="transcribe") == before


def test_stopping_finishes_what_is_under_way():
    server = Server("--quality", "fast")
    try:
        upload, rest = begun(server, (SPEECH / "please.opus").read_bytes(), 100)
        with upload, connect(server.websocket, proxy=None) as websocket:
            websocket.send('{"config": {"sample_rate": 16000, "phrase_list": ["stop", "start"]}}')
            websocket.send(pcm("commands/stop"))
            assert "partial" in json.loads(websocket.recv())
            server.wait_for("requests", 1)
            server.process.send_signal(signal.SIGINT)
            assert json.loads(websocket.recv())["text"] == "stop"
            with pytest.raises(ConnectionClosed, match="1001"):
                websocket.recv(), websocket.recv()
            with pytest.raises(ConnectionRefusedError):
                socket.create_connection(upload.getpeername())
            upload.sendall(rest)
            answer = upload.makefile("rb").read()
        assert answer.startswith(b"HTTP/1.1 200") and b'"text":"please' in answer.lower()
        assert (server.process.communicate(timeout=120)[1], server.process.returncode) == ("", 0)
    finally:
        server.process.kill()


def test_wrong_calls_are_refused_before_the_model_loads(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        for options, cause in [
            (("--port", port), f"port {port} is taken"),
            (("--port", 0, "--wyoming-port", port), "give another with --wyoming-port"),
            (("--port", 0, "--host", "0.0.0.0", "--wyoming-port", 0), "add --open-wyoming"),
            (("--port", 0, "--token", "short"), "8 or more"),
        ]:
            run = cli("serve", *options)
            assert run.code == 2 and cause in run.err and run.err.count("\n") == 1
