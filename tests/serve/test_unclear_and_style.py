"""The routes over a service whose results are made by hand."""

from types import SimpleNamespace

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient
from reviewing import made_result
from synthetic import SPEECH

from misheard.serve.bounds import Bounds
from misheard.serve.openai import openai_routes
from misheard.serve.records import record_routes
from misheard.serve.service import Service

RESULT = made_result("yes please", unclear={1}, duration=1)


@pytest.fixture
def post():
    service, app = (
        Service(
            SimpleNamespace(language="en", tells_language=False), None, 0.5, Bounds(1 << 20, 30, 2, 1), 1
        ),
        FastAPI(),
    )
    app.include_router(record_routes(service))
    app.include_router(openai_routes(service))
    files = {"file": ("yes.opus", (SPEECH / "yes.opus").read_bytes())}
    with TestClient(app) as client:
        yield lambda route, **fields: client.post(f"/v1/audio/{route}", data=fields, files=files)


def test_a_style_reaches_verify_and_an_unknown_one_is_refused(post, monkeypatch):
    styles = []
    monkeypatch.setattr(
        "misheard.serve.service.verify", lambda *_, style, **__: styles.append(style) or RESULT
    )
    for fields in ({"style": "edited"}, {"style": ""}, {}):
        assert post("verifications", text="yes please", **fields).json()["words"][1]["unclear"]
    refused = post("verifications", text="yes please", style="loose")
    assert styles == ["edited", None, None] and refused.status_code == 400 and "`style`" in refused.text


def test_a_transcription_tells_of_unclear_words_but_its_subtitles_stay_plain(post, monkeypatch):
    monkeypatch.setattr("misheard.serve.service.transcribe", lambda *_, **__: RESULT)
    assert [word.get("unclear") for word in post("transcriptions").json()["words"]] == [None, True]
    assert "\nyes please\n" in post("transcriptions", response_format="srt").text
