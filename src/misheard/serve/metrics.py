"""Prometheus metrics. No label takes its value from a client, so their number is bounded."""

import time
from collections.abc import Collection, Iterable
from functools import partial

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from misheard.records import Result
from misheard.serve.workers import Workers

_BUCKETS = (0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 25, 60, 150, 600)
_SWITCHING_PROTOCOLS = 101


class Metrics:
    def __init__(self, workers: Iterable[Workers]) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._requests = Counter(
            "misheard_requests", "Requests answered.", ["route", "status"], registry=registry
        )
        self._seconds = Histogram(
            "misheard_request_seconds", "Time to an answer.", ["route"], buckets=_BUCKETS, registry=registry
        )
        self._results = Counter(
            "misheard_results", "Utterances judged.", ["task", "accepted"], registry=registry
        )
        self._audio = Counter("misheard_audio_seconds", "Audio judged.", ["task"], registry=registry)
        active = Gauge(
            "misheard_active", "Places taken, in the queue and by streams.", ["kind"], registry=registry
        )
        for one in workers:
            active.labels(one.name).set_function(partial(getattr, one, "taken"))

    def count_request(self, route: str, status: int, began: float) -> None:
        """`began` is from `time.monotonic`."""
        self._requests.labels(route, status).inc()
        self._seconds.labels(route).observe(time.monotonic() - began)

    def count_result(self, task: str, result: Result) -> None:
        self._results.labels(task, str(result.accepted).lower()).inc()
        self._audio.labels(task).inc(result.duration or 0)

    def counting(self, app: ASGIApp, routes: Collection[str]) -> ASGIApp:
        """Middleware. Paths that are not among `routes` count as `other`."""

        async def counted(scope: Scope, receive: Receive, send: Send) -> None:
            began, path = time.monotonic(), scope.get("path", "")
            route = "vosk" if scope["type"] == "websocket" else path if path in routes else "other"

            async def noting(message: Message) -> None:
                if "status" in message or message["type"] == "websocket.accept":
                    self.count_request(route, message.get("status", _SWITCHING_PROTOCOLS), began)
                await send(message)

            await app(scope, receive, noting)

        return counted
