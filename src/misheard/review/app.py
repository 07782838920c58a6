"""The page and the routes that only it uses. Requests name utterances by number, and never a file."""

import json
import os
import signal
import sys
import webbrowser
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from threading import Lock, Thread
from typing import Annotated, Any

from fastapi import Body, FastAPI, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from starlette.exceptions import HTTPException
from starlette.types import Receive, Scope, Send

from misheard.errors import MisheardError
from misheard.formats.hints import Hints
from misheard.review.opening import Opening
from misheard.review.sound import Sound
from misheard.review.state import Conflict, Review
from misheard.review.views import passage_view, row_views
from misheard.web.access import Access
from misheard.web.address import Address
from misheard.web.guard import Guard, refusal
from misheard.web.server import run

MOST_BODY_BYTES = 1 << 20
_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_PAGE_HEADERS = {
    "content-security-policy": "default-src 'self'; base-uri 'none'",
    "cache-control": "no-cache",
}

Threshold = Annotated[float, Query(ge=0, le=1)]
Time = Annotated[float, Query(ge=0, le=1e9)]
Text = Annotated[str | None, Body()]


class _Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        """Escaped, since a text may hold half of a surrogate pair."""
        return json.dumps(content, separators=(",", ":")).encode()


def make_app(opening: Opening, sound: Sound, hints: Hints, threshold: float) -> FastAPI:
    errors = (MisheardError, HTTPException, RequestValidationError)
    app = FastAPI(openapi_url=None, exception_handlers=dict.fromkeys(errors, _error_response))
    exporting = Lock()
    page = {
        path.name: (path.read_bytes(), _TYPES[path.suffix])
        for path in _PAGE.iterdir()
        if path.suffix in _TYPES
    }

    def checked(utterance: int, place: int = 0) -> Review:
        review = opening.holding(utterance)
        results = review.results
        if not (0 <= utterance < len(results) and 0 <= place <= 2 * len(results.result(utterance).words)):
            raise HTTPException(404, "the results have no such place")
        return review

    @app.get("/api/about")
    def about() -> Response:
        review = opening.review
        results = review.results
        facts = {"name": results.path.name, "utterances": len(results), "words": results.words}
        facts |= {"failed": len(results.failures), "stale": review.stale, "measure": results.measure}
        return _Json(facts | {"threshold": threshold, "key": results.keys[0], "is_whole": results.is_whole})

    @app.get("/api/progress")
    def progress(threshold: Threshold) -> Response:
        return _Json(asdict(opening.review.progress(threshold)))

    @app.get("/api/doubts")
    def doubts(
        threshold: Threshold, start: Annotated[int, Query(ge=0)], count: Annotated[int, Query(le=200)]
    ) -> Response:
        return _Json(row_views(opening.review, threshold, start, count))

    @app.get("/api/undecided")
    def undecided(threshold: Threshold, start: Annotated[int, Query(ge=0, le=2**31)]) -> Response:
        review = opening.review
        position = review.next_open(threshold, start)
        return _Json(None if position is None else row_views(review, threshold, position, 1)[0])

    @app.get("/api/utterances/{utterance}/places/{place}")
    def passage(utterance: int, place: int, threshold: Threshold = threshold) -> Response:
        return _Json(passage_view(checked(utterance, place), utterance, place, threshold))

    @app.put("/api/utterances/{utterance}/places/{place}")
    def decide(
        utterance: int, place: int, key: Text = None, text: Text = None, previous: Text = None
    ) -> Response:
        if key != checked(utterance, place).results.keys[utterance]:
            raise Conflict("The server now has other results; reload the page.")
        return _Json({"text": opening.decide(utterance, place, text, previous)})

    @app.get("/api/utterances/{utterance}/audio")
    def audio(utterance: int, start: Time, end: Time) -> Response:
        return Response(sound.wav(checked(utterance).results, utterance, start, end), media_type="audio/wav")

    @app.get("/api/utterances/{utterance}/posteriors")
    def posteriors(utterance: int, start: Time, end: Time) -> Response:
        return _Json(sound.posteriors(checked(utterance).results, utterance, start, end))

    @app.post("/api/export")
    def export_all() -> Response:
        from misheard.review.export import export  # every format's reader comes with it

        with exporting:
            done = export(opening.whole(), None, hints)
        return _Json(asdict(done) | {"folder": str(done.folder)})

    @app.get("/{name:path}")
    async def page_file(name: str) -> Response:
        if (found := page.get(name or "index.html")) is None:
            raise HTTPException(404, "there is no such page")
        return Response(found[0], headers=_PAGE_HEADERS, media_type=found[1])

    return app


async def _error_response(_: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        first = error.errors()[0]
        return refusal(400, f"{first['loc'][-1]}: {first['msg']}")
    if isinstance(error, HTTPException):
        return refusal(error.status_code, error.detail)
    return refusal(409 if isinstance(error, Conflict) else 422, str(error))


def launch(
    app: FastAPI,
    opening: Opening,
    address: Address,
    access: Access,
    opens_browser: bool,
    on_whole: Callable[[Review], None],
) -> None:
    """Serves the page until it is stopped, or until the results turn out to have a bad line."""

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        with opening.answering() if scope["type"] == "http" else nullcontext():
            await app(scope, receive, send)

    def on_read() -> None:
        signal.raise_signal(signal.SIGTERM) if opening.error else on_whole(opening.review)

    def on_ready(url: str) -> None:
        if not opening.review.results.is_whole:
            Thread(target=opening.read_rest, args=[on_read], daemon=True).start()
        if opens_browser and _has_a_screen():
            _open(url)

    run(Guard(answer, access, MOST_BODY_BYTES), address, on_ready=on_ready)
    if opening.error:
        raise opening.error


def _has_a_screen() -> bool:
    """Without one, Python would start a text browser in the terminal."""
    return sys.platform in ("darwin", "win32") or any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    )


def _open(url: str) -> None:
    # Some browsers do not return until they are closed.
    Thread(target=webbrowser.open, args=[url], daemon=True).start()
