"""The page and the routes that only it uses. Requests name utterances by number, and never a file."""

import json
import os
import signal
import sys
import webbrowser
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import asdict
from pathlib import Path
from threading import Lock, Thread
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from misheard.errors import MisheardError
from misheard.formats.hints import Hints
from misheard.records import Seconds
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

_MOST_RANKS, _MOST_ROWS, _MOST_SECONDS = 2**31, 200, 1e9


class _Json(JSONResponse):
    def render(self, content: Any) -> bytes:
        """Escaped, since a text may hold half of a surrogate pair."""
        return json.dumps(content, separators=(",", ":")).encode()


class _Routes:
    """They are Starlette's, since FastAPI takes as long to load as all else that comes before the first sound."""

    def __init__(self, opening: Opening, sound: Sound, hints: Hints, threshold: float) -> None:
        self._opening, self._sound, self._hints, self._threshold = opening, sound, hints, threshold
        self._exporting = Lock()
        self._page = {
            path.name: (path.read_bytes(), _TYPES[path.suffix])
            for path in _PAGE.iterdir()
            if path.suffix in _TYPES
        }

    def about(self, _: Request) -> Response:
        review = self._opening.review
        results = review.results
        facts = {"name": results.path.name, "utterances": len(results), "words": results.words}
        facts |= {"failed": len(results.failures), "stale": review.stale, "measure": results.measure}
        return _Json(
            facts | {"threshold": self._threshold, "key": results.keys[0], "is_whole": results.is_whole}
        )

    def progress(self, request: Request) -> Response:
        return _Json(asdict(self._opening.review.progress(self._asked_threshold(request))))

    def doubts(self, request: Request) -> Response:
        start, count = int(_number(request, "start", _MOST_RANKS)), int(_number(request, "count", _MOST_ROWS))
        return _Json(row_views(self._opening.review, self._asked_threshold(request), start, count))

    def undecided(self, request: Request) -> Response:
        review, threshold = self._opening.review, self._asked_threshold(request)
        position = review.next_open(threshold, int(_number(request, "start", _MOST_RANKS)))
        return _Json(None if position is None else row_views(review, threshold, position, 1)[0])

    def passage(self, request: Request) -> Response:
        return _Json(passage_view(*self._place(request), self._asked_threshold(request)))

    async def decide(self, request: Request) -> Response:
        key, text, previous = _texts(await request.body(), "key", "text", "previous")
        review, utterance, place = await run_in_threadpool(self._place, request)
        if key != review.results.keys[utterance]:
            raise Conflict("The server now has other results; reload the page.")
        return _Json(
            {"text": await run_in_threadpool(self._opening.decide, utterance, place, text, previous)}
        )

    def audio(self, request: Request) -> Response:
        review, utterance, _ = self._place(request)
        return Response(self._sound.wav(review.results, utterance, *_span(request)), media_type="audio/wav")

    def posteriors(self, request: Request) -> Response:
        review, utterance, _ = self._place(request)
        return _Json(self._sound.posteriors(review.results, utterance, *_span(request)))

    def export(self, _: Request) -> Response:
        with self._exporting:
            from misheard.review.export import export  # every format's reader comes with it

            done = export(self._opening.whole(), None, self._hints)
        return _Json(asdict(done) | {"folder": str(done.folder)})

    async def page_file(self, request: Request) -> Response:
        if (found := self._page.get(request.path_params["name"] or "index.html")) is None:
            raise HTTPException(404, "there is no such page")
        return Response(found[0], headers=_PAGE_HEADERS, media_type=found[1])

    def _place(self, request: Request) -> tuple[Review, int, int]:
        utterance, place = request.path_params["utterance"], request.path_params.get("place", 0)
        review = self._opening.holding(utterance)
        if utterance >= len(review.results) or place > 2 * len(review.results.result(utterance).words):
            raise HTTPException(404, "the results have no such place")
        return review, utterance, place

    def _asked_threshold(self, request: Request) -> float:
        return _number(request, "threshold", 1) if "threshold" in request.query_params else self._threshold


def make_app(opening: Opening, sound: Sound, hints: Hints, threshold: float) -> Starlette:
    own, utterance = _Routes(opening, sound, hints, threshold), "/api/utterances/{utterance:int}"
    routes = [
        Route("/api/about", own.about),
        Route("/api/progress", own.progress),
        Route("/api/doubts", own.doubts),
        Route("/api/undecided", own.undecided),
        Route(utterance + "/places/{place:int}", own.passage),
        Route(utterance + "/places/{place:int}", own.decide, methods=["PUT"]),
        Route(utterance + "/audio", own.audio),
        Route(utterance + "/posteriors", own.posteriors),
        Route("/api/export", own.export, methods=["POST"]),
        Route("/{name:path}", own.page_file),
    ]
    return Starlette(
        routes=routes, exception_handlers=dict.fromkeys((MisheardError, HTTPException), _error_response)
    )


def _number(request: Request, name: str, most: float) -> float:
    with suppress(ValueError):
        if 0 <= (number := float(request.query_params.get(name, ""))) <= most:
            return number
    raise HTTPException(400, f"{name}: give a number from 0 to {most:g}")


def _span(request: Request) -> tuple[Seconds, Seconds]:
    return _number(request, "start", _MOST_SECONDS), _number(request, "end", _MOST_SECONDS)


def _texts(body: bytes, *names: str) -> list[str | None]:
    with suppress(ValueError, AttributeError, RecursionError):
        values = list(map(json.loads(body).get, names))
        if all(isinstance(value, str | None) for value in values):
            return values
    raise HTTPException(400, f"the body: give a JSON object whose {', '.join(names)} are strings or null")


async def _error_response(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return refusal(error.status_code, error.detail)
    return refusal(409 if isinstance(error, Conflict) else 422, str(error))


def launch(
    app: Starlette,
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
        if opening.error:
            signal.raise_signal(signal.SIGTERM)
        else:
            on_whole(opening.review)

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
