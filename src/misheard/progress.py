"""Progress on standard error: a bar on a terminal, and nothing anywhere else."""

import sys
from collections.abc import Iterable, Iterator
from threading import Lock
from typing import TypeVar

Item = TypeVar("Item")
_SCREEN = Lock()


def tracked(items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
    """Work inside a bar gets no bar of its own."""
    if not sys.stderr.isatty() or total < 2 or not _SCREEN.acquire(blocking=False):
        yield from items
        return
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    # Results that go to a pipe must not be drawn into the bar's terminal.
    redirect = sys.stdout.isatty()
    try:
        with Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=redirect
        ) as bar:
            yield from bar.track(items, total=total, description=description)
    finally:
        _SCREEN.release()
