import asyncio
import json
import socket

import numpy as np
import pytest
from serving import LAMP, pcm
from wyoming.asr import Transcribe, Transcript
from wyoming.audio import AudioChunk, AudioStart, AudioStop
from wyoming.client import AsyncClient
from wyoming.error import Error
from wyoming.event import read_event
from wyoming.info import Describe, Info
from wyoming.ping import Ping, Pong


def answers(server, *turns):
    """One answer for each list of events, all on one connection."""

    async def talk():
        found = []
        async with AsyncClient.from_uri(server.wyoming) as client:
            for events in turns:
                for event in events:
                    await client.write_event(event.event())
                found.append(await client.read_event())
        return found

    return asyncio.run(talk())


def speech(data, form=(16000, 2, 1), **request):
    chunks = [AudioChunk(*form, data[at : at + 2048]) for at in range(0, len(data), 2048)]
    return [Transcribe(**request), AudioStart(*form), *chunks, AudioStop()]


def texts(events):
    return [Transcript.from_event(event).text.lower().rstrip(".!") for event in events]


def test_any_speech_without_a_grammar(server):
    wide_stereo = np.repeat(np.frombuffer(pcm("please", rate=48000), "<i2").astype("<i4") << 16, 2).tobytes()
    info, pong, *heard = answers(
        server,
        [Describe()],
        [Ping("there?")],
        speech(pcm("go"), language="en-GB"),
        speech(wide_stereo, (48000, 4, 2)),
        speech(pcm(1)),
        speech(b""),
    )
    (model,) = Info.from_event(info).asr[0].models
    assert (model.installed, len(model.languages), Pong.from_event(pong).text) == (True, 99, "there?")
    assert texts(heard) == ["please do not go into the garden", "please", "", ""]


def test_a_grammar_rejects_the_rest_unless_transcription_is_asked_for(strict):
    turns = (
        speech(pcm("please"), name="transcription"),
        speech(pcm("commands/lamp")),
        speech(pcm("hello")),
    )
    assert texts(answers(strict, *turns)) == ["please", LAMP, ""]


@pytest.mark.parametrize(
    ("events", "code"),
    [
        (speech(bytes(9 * 32000)), "too-large"),
        (speech(bytes(2 << 20), (192000, 4, 2)), "too-large"),
        (speech(bytes(100), (0, 2, 1)), "bad-input"),
        (speech(bytes(100), language="no such"), "bad-input"),
        ([AudioChunk(16000, 2, 1, bytes(2)), AudioChunk(8000, 2, 1, bytes(2))], "bad-input"),
    ],
)
def test_a_refusal_is_an_error_event(strict, events, code):
    strict.wait_for("streams", 0)
    assert Error.from_event(*answers(strict, events)).code == code


def raw(server):
    return socket.create_connection(("127.0.0.1", int(server.wyoming.rpartition(":")[2])))


@pytest.mark.parametrize(
    ("sent", "code"),
    [
        (b"POST / HTTP/1.1\r\n\r\n", "bad-input"),
        (b"[]\n", "bad-input"),
        (b'{"type": "transcribe", "data": 7}\n', "bad-input"),
        (b"x" * 100_000, "bad-input"),
        (json.dumps({"type": "audio-chunk", "payload_length": 1 << 40}).encode() + b"\n", "too-large"),
    ],
    ids=range(5),
)
def test_junk(server, sent, code):
    with raw(server) as connection, connection.makefile("rb") as file:
        connection.sendall(sent)
        assert read_event(file).data["code"] == code


def test_connections_are_bounded_and_a_hang_up_frees_its_place(strict):
    strict.wait_for("streams", 0)
    with raw(strict) as first, raw(strict):
        first.sendall(b'{"type": "audio-chunk", "payload_length": 100}\nab')
        strict.wait_for("streams", 2)
        assert Error.from_event(*answers(strict, [Describe()])).code == "busy"
    strict.wait_for("streams", 0)
