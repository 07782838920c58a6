"""Threads for the work that must not block the event loop, behind a bounded queue."""

import asyncio
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

from misheard import interruption
from misheard.serve.bounds import Refusal, stopping

Made = TypeVar("Made")


class Workers:
    """A client takes one of `places`, and can then `run` work. Only the event loop calls these methods."""

    def __init__(self, name: str, threads: int, places: int) -> None:
        self.name = name
        self.taken = 0
        self._places = places
        self._pool = ThreadPoolExecutor(threads, f"misheard-{name}")
        self._under_way: set[asyncio.Future] = set()
        self._is_open = True
        self._is_abandoned = False

    @contextmanager
    def place(self) -> Iterator[None]:
        if not self._is_open:
            raise stopping()
        if self.taken >= self._places:
            raise Refusal(429, f"the server is at its limit of {self._places} {self.name}; try again shortly")
        self.taken += 1
        try:
            yield
        finally:
            self.taken -= 1

    async def run(self, work: Callable[[], Made]) -> Made:
        """If the caller is cancelled, work that waits is dropped, and work that runs ends at its next clip."""
        if self._is_abandoned:
            raise stopping()
        unwanted = threading.Event()

        def stop_if_unwanted() -> None:
            if unwanted.is_set():
                raise stopping()

        def job() -> Made:
            interruption.check.set(stop_if_unwanted)
            return work()

        future = asyncio.wrap_future(self._pool.submit(job))
        self._under_way.add(future)
        try:
            await asyncio.wait([future])
        finally:
            self._under_way.remove(future)
            future.cancel()
            unwanted.set()
        if future.cancelled():
            raise stopping()
        return future.result()

    async def drain(self, seconds: float) -> None:
        """Gives no more places, waits for those that are taken, and after `seconds` refuses their work."""
        self._is_open = False
        for _ in range(round(seconds * 20)):
            if self.taken:
                await asyncio.sleep(0.05)
        self._is_abandoned = True
        for future in self._under_way:
            future.cancel()
