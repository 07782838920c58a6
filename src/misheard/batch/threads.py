"""Several clips at once in one process. The networks and the audio decoder let go of Python's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Given = TypeVar("Given")
Made = TypeVar("Made")

# Finished clips wait behind a long one, and this many for each thread keep the others busy meanwhile.
_AHEAD = 16


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def shared_out(threads: int | None, clips: int) -> tuple[int, int]:
    """How many clips to do at once, and how many threads each one's networks get.

    A clip for each thread is quicker than all threads on each clip, where there are clips enough.
    """
    threads = threads or usable_cores()
    at_once = max(min(threads, clips), 1)
    return at_once, threads // at_once


def in_threads(work: Callable[[Given], Made], items: Iterable[Given], at_once: int) -> Iterator[Made]:
    """`map`, on `at_once` threads."""
    if at_once == 1:
        yield from map(work, items)
        return
    pool = ThreadPoolExecutor(at_once, "misheard")
    waiting: deque[Future[Made]] = deque()
    try:
        for item in items:
            waiting.append(pool.submit(work, item))
            while waiting and (len(waiting) >= _AHEAD * at_once or waiting[0].done()):
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
