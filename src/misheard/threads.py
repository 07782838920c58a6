"""Several clips at once in one process. The networks and the audio decoder let go of Python's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from concurrent.futures import Future
from contextlib import suppress
from contextvars import ContextVar, copy_context
from functools import partial
from threading import Thread
from typing import TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")

has_one_thread: ContextVar[bool] = ContextVar("has_one_thread", default=False)
"""Whether the networks must keep to the thread that calls them, because the others have clips of their own."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_background(load: Callable[[], object]) -> None:
    """A head start on what will be asked for later. Any error is left to be met then."""

    def quietly() -> None:
        with suppress(Exception):
            load()

    with suppress(RuntimeError):  # no thread can be started
        Thread(target=quietly, name="misheard-load").start()


def in_threads(
    work: Callable[[Given], Made], items: Iterable[Given], at_once: int, ahead: int = 16
) -> Iterator[Made]:
    """`map`, on `at_once` threads, each of which sees the caller's context.

    Finished items wait behind a slow one, and `ahead` for each thread keep the others busy meanwhile.
    """
    if at_once == 1:
        yield from map(work, items)
        return
    pool = _Pool(at_once)
    waiting: deque[Future[Made]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(partial(copy_context().run, work, item)))
            while waiting and (len(waiting) >= ahead * at_once or waiting[0].done()):
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.close()


class _Pool:
    """Once the main thread has ended, Python's pool refuses work. A thread that outlives it then does its own."""

    def __init__(self, threads: int) -> None:
        self._pool: futures.Executor | None = None
        with suppress(RuntimeError):
            self._pool = futures.ThreadPoolExecutor(threads, "misheard")

    def submit(self, work: Callable[[], Made]) -> Future[Made]:
        if self._pool:
            try:
                return self._pool.submit(work)
            except RuntimeError as error:
                if "shutdown" not in str(error):
                    raise
        done: Future[Made] = Future()
        done.set_result(work())
        return done

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)
