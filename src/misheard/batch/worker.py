"""What a Dask worker runs. Batches travel as bytes, so the scheduler spends nothing on what is in them."""

import pickle
import time
from importlib.metadata import version
from threading import Lock
from typing import TYPE_CHECKING

from misheard.errors import UsageError
from misheard.io.progress import hide_bars
from misheard.io.urls import forget_copies

if TYPE_CHECKING:
    from misheard.batch.job import Job, Work

_IDLE_SECONDS = 300
_LOADING = Lock()
_started: dict[str, tuple["Work", float]] = {}
"""For each run, its work and when that was last used."""


def run_batch(run: str, release: str, order: bytes, items: bytes) -> tuple[bytes, float]:
    """The outcomes, and the seconds that they took.

    order: the job, the threads for the networks of each clip, and the command's working folder.
    """
    from misheard.batch.outcome import outcome_of

    with _LOADING:
        if run not in _started and release != (own := version("misheard")):
            raise UsageError(f"a worker has misheard {own}, and this is {release}; install the same on both")
        job, threads, folder = pickle.loads(order)
        work = _started[run][0] if run in _started else _start(job, threads)
        _started[run] = work, time.monotonic()
    began = time.monotonic()
    outcomes = [outcome_of(work, item, folder) for item in pickle.loads(items)]
    return pickle.dumps(outcomes), time.monotonic() - began


def _start(job: "Job", threads: int) -> "Work":
    hide_bars()
    forget_copies()
    # A command that was killed never said that it had ended.
    for run in [run for run, (_, used) in _started.items() if time.monotonic() - used > _IDLE_SECONDS]:
        end_run(run)
    # The command has given the warnings already.
    return job.prepare(job.choice.load(threads=threads), lambda _: None)


def end_run(run: str) -> None:
    _started.pop(run, None)
