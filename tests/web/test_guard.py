import asyncio
import socket

import pytest
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.testclient import TestClient

from misheard.errors import UsageError
from misheard.web.access import Access
from misheard.web.address import Address, bind
from misheard.web.guard import Guard

TOKEN = "a+long/token="


async def echo(scope, receive, send):
    await PlainTextResponse(await Request(scope, receive).body())(scope, receive, send)


def client(token=None):
    guard = Guard(echo, Access("127.0.0.1", token), most_body_bytes=10)
    return TestClient(guard, base_url="http://127.0.0.1:8123", follow_redirects=False)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({}, 200),
        ({"host": "LocalHost:9"}, 200),
        ({"host": "[::1]:8123"}, 200),
        ({"host": "other.test:8123"}, 403),
        ({"host": "127.0.0.1.other.test"}, 403),
        ({"host": "localhost.other.test", "origin": "http://localhost.other.test"}, 403),
        ({"host": ""}, 403),
        ({"origin": "http://127.0.0.1:8123"}, 200),
        ({"origin": "http://127.0.0.1:8124"}, 403),
        ({"origin": "null"}, 403),
    ],
)
def test_host_and_origin(headers, status):
    assert client().post("/", headers=headers).status_code == status


def test_a_token_in_a_header_or_the_query():
    guarded = client(TOKEN)
    for wrong in (
        {},
        {"authorization": "Bearer "},
        {"authorization": f"Basic {TOKEN}"},
        {"authorization": b"Bearer \xe9"},
    ):
        assert guarded.get("/", headers=wrong).status_code == 401
    assert (
        guarded.get("/", headers={"authorization": f"bearer {TOKEN}", "host": "speech.test"}).status_code
        == 200
    )
    assert guarded.get("/", params={"token": TOKEN}).status_code == 200


def test_a_browser_presents_the_token_once_and_other_sites_cannot_use_its_cookie():
    browser = client(TOKEN)
    first = browser.get(
        "http://127.0.0.1:8123//other.test", params={"a": 1, "token": TOKEN}, headers={"accept": "text/html"}
    )
    assert first.headers["location"] == "/other.test?a=1" and "HttpOnly" in first.headers["set-cookie"]
    page = browser.get("/")
    assert (page.status_code, page.headers["x-frame-options"]) == (200, "DENY")
    assert browser.post("/", headers={"origin": "http://127.0.0.1:9"}).status_code == 403


def test_a_body_is_bounded_whether_or_not_it_states_its_length():
    assert client().post("/", content=b"x" * 10).text == "x" * 10
    assert client().post("/", content=b"x" * 11).status_code == 413
    assert client().post("/", content=iter([b"x" * 6] * 2)).status_code == 413


def test_a_body_that_stalls(monkeypatch):
    monkeypatch.setattr("misheard.web.guard._STALL_SECONDS", 0.01)
    sent = asyncio.Queue()
    scope = {"type": "http", "path": "/", "headers": [(b"host", b"localhost")]}
    asyncio.run(Guard(echo, Access("localhost"), 10)(scope, asyncio.Event().wait, sent.put))
    assert sent.get_nowait()["status"] == 408


def test_any_address_but_loopback_gets_a_token():
    near = bind()
    with near.socket, socket.socket() as unbound:
        assert near.is_loopback and near.port and Access.of(near).token is None
        far = Address(unbound, "0.0.0.0", 1, is_loopback=False)
        assert len({Access.of(far).token, Access.of(far).token, None}) == 3
        with pytest.raises(UsageError, match="not an origin"):
            Access.of(near, origins=("*",))


def test_a_refusal_to_listen_is_told_in_the_systems_words(monkeypatch):
    def forbidden(*_, **__):
        raise OSError(10013, "Access is forbidden (while attempting to bind on address ('127.0.0.1', 0))")

    monkeypatch.setattr(socket, "create_server", forbidden)
    with pytest.raises(UsageError, match="port 0: access is forbidden; change"):
        bind()
