import json
from contextlib import contextmanager
from urllib.parse import quote

import pytest
from serving import LAMP, TOKEN, pcm
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

EOF = '{"eof" : 1}'


@contextmanager
def opened(server, config=None, **options):
    with connect(f"{server.websocket}/?token={quote(TOKEN)}", proxy=None, **options) as websocket:
        if config:
            websocket.send(json.dumps({"config": config}))
        yield websocket


def replies(websocket, data, last=EOF, size=8000):
    found = []
    for frame in (*(data[at : at + size] for at in range(0, len(data), size)), last):
        websocket.send(frame)
        found.append(json.loads(websocket.recv()))
    return found


def finals(found):
    return [reply["text"] for reply in found if "partial" not in reply]


def close_code(websocket):
    with pytest.raises(ConnectionClosed) as closed:
        websocket.recv()
    return closed.value.rcvd.code


def test_phrases_are_found_and_the_rest_is_empty(server):
    with opened(
        server, {"sample_rate": 16000.0, "phrase_list": ["stop", "start", LAMP], "partial_words": True}
    ) as websocket:
        found = replies(websocket, pcm(1, "commands/lamp", 1.5, "hello", 1.5, "commands/stop"))
        assert close_code(websocket) == 1000
    assert finals(found) == [LAMP, "", "stop"] and {"text": ""} in found
    assert any(reply.get("partial", "").startswith("set the kitchen") for reply in found)
    first, *_ = next(reply["partial_result"] for reply in found if "set the" in reply.get("partial", ""))
    assert (
        first["word"] == "set" and first["start"] == pytest.approx(1.2, abs=0.15) and 0.5 < first["conf"] <= 1
    )
    words = next(reply["result"] for reply in found if "result" in reply)
    assert [word["word"] for word in words] == LAMP.split()
    assert words[0]["start"] == pytest.approx(1.2, abs=0.15) and all(word["conf"] > 0.5 for word in words)


def test_unk_reset_and_alternatives_at_the_default_rate(server):
    with opened(server, {"phrase_list": ["stop", "start", "[unk]"], "model": "no/such/model"}) as websocket:
        first = pcm("hello", rate=8000)
        assert finals(replies(websocket, first, '{"reset" : 1}')) == ["[unk]"]
        websocket.send('{"config": {"max_alternatives": 3}}')
        (best,) = replies(websocket, pcm("commands/start", rate=8000))[-1]["alternatives"]
    assert best["text"] == "start" and best["result"][0]["start"] > len(first) / 16000


@pytest.mark.parametrize(
    ("phrases", "text"), [(["停", "stop 停", "start"], "stop"), (["停"], ""), (["停", "[unk]"], "[unk]")]
)
def test_a_foreign_word_is_ignored_with_one_warning(server, phrases, text):
    with opened(server, {"sample_rate": 16000, "phrase_list": phrases}) as websocket:
        found = replies(websocket, pcm("commands/stop"))
        assert close_code(websocket) == 1000
    assert finals(found) == [text]
    (warning,) = (warning for reply in found for warning in reply.get("warnings", ()))
    assert "'停'" in warning


def test_a_phrase_lists_words_may_come_in_any_order(server):
    config = {"sample_rate": 16000, "words": 0, "phrase_list": ["garden into go not do please the river"]}
    with opened(server, config) as websocket:
        assert replies(websocket, pcm("go"))[-1] == {"text": "please do not go into the garden"}


def test_any_speech_without_a_list_even_in_one_frame(server):
    with opened(server, {"sample_rate": 16000}) as websocket:
        found = replies(websocket, pcm(1, "go", 1.5))
    assert finals(found) == ["please do not go into the garden", ""]
    assert any(reply.get("partial", "").startswith("please do") for reply in found)
    assert next(r["result"] for r in found if "result" in r)[0]["start"] == pytest.approx(1.2, abs=0.15)
    with opened(server, {"sample_rate": 16000}) as websocket:
        assert finals(replies(websocket, pcm("please", 1, "please", 1), size=10**6)) == ["please please", ""]


def test_the_servers_grammar_gives_slots(strict):
    with opened(strict, {"sample_rate": 44100}) as websocket:
        final = replies(websocket, pcm("commands/lamp", rate=44100), size=33333)[-1]
    assert (final["text"], final["slots"]) == (LAMP, {"room": "kitchen", "level": "fifty"})


@pytest.mark.parametrize(
    ("frames", "cause"),
    [
        (["hello"], "JSON object"),
        (["[" * 100_000], "JSON object"),
        (['{"what": 1}'], "`eof`"),
        (['{"config": 1}'], "`config`"),
        (['{"config": {"sample_rate": NaN}}'], "`sample_rate`"),
        (['{"config": {"phrase_list": "phrases.txt"}}'], "`phrase_list`"),
        (['{"config": {"phrase_list": ["stop | go"]}}', b"\0\0"], "phrase_list:1"),
    ],
    ids=range(7),
)
def test_junk_gets_its_cause_and_a_close(server, frames, cause):
    with opened(server) as websocket:
        for frame in frames:
            websocket.send(frame)
        assert cause in json.loads(websocket.recv())["error"]
        assert close_code(websocket) == 1008


def test_a_stream_that_is_too_long_keeps_its_last_words(strict):
    with opened(strict, {"sample_rate": 16000}) as websocket:
        assert finals(replies(websocket, pcm("commands/stop"), pcm(8))) == ["stop"]
        assert "8 seconds" in json.loads(websocket.recv())["error"]
        assert close_code(websocket) == 1009


def test_the_handshake_is_guarded_and_bounded(strict):
    def status(attempt):
        with pytest.raises(InvalidStatus) as refused, attempt():
            pass
        return refused.value.response.status_code

    assert status(lambda: connect(strict.websocket, proxy=None)) == 401
    assert status(lambda: opened(strict, origin="https://other.test")) == 403
    strict.wait_for("streams", 0)
    with opened(strict), opened(strict, origin="https://app.test") as rude:
        assert status(lambda: opened(strict)) == 429
        rude.send(pcm("commands/stop"))
        rude.close_socket()
    strict.wait_for("streams", 0)
