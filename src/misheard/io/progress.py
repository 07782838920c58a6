"""Progress on standard error: a bar on a terminal, and elsewhere nothing, or a line each minute."""

import sys
import time
from collections.abc import Iterable, Iterator
from datetime import timedelta
from threading import Lock
from typing import TypeVar

Item = TypeVar("Item")
_SCREEN = Lock()
_LOG_SECONDS = 60
_ESTIMATE_SECONDS = 3600  # recordings can be long, and then rich's 30 s hold too few of them


def tracked(items: Iterable[Item], description: str, total: int, done: int = 0) -> Iterator[Item]:
    """Work inside a bar gets no bar of its own. `done` of `total` came before `items`."""
    if not sys.stderr.isatty() or total - done < 2 or not _SCREEN.acquire(blocking=False):
        yield from items
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    try:
        with Progress(
            *Progress.get_default_columns(),
            MofNCompleteColumn(),
            console=Console(stderr=True),
            transient=True,
            # Results that go to a pipe must not be drawn into the bar's terminal.
            redirect_stdout=sys.stdout.isatty(),
            speed_estimate_period=_ESTIMATE_SECONDS,
        ) as bar:
            task = bar.add_task(description, total=total, completed=done)
            for item in items:
                yield item
                bar.advance(task)
    finally:
        _SCREEN.release()


def logged(items: Iterable[Item], total: int, done: int = 0) -> Iterator[Item]:
    """For a batch job's log, where no bar is drawn."""
    began = told = time.monotonic()
    for count, item in enumerate(items, 1):
        yield item
        now, left = time.monotonic(), total - done - count
        if now - told >= _LOG_SECONDS and left > 0 and not sys.stderr.isatty():
            wait, told = timedelta(seconds=round((now - began) / count * left)), now
            print(f"progress: {done + count:,} of {total:,} done, {wait} left", file=sys.stderr, flush=True)


def hide_bars() -> None:
    """For a worker process, whose terminal is another's."""
    _SCREEN.acquire(blocking=False)
