"""A corpus through a Dask cluster: in batches, with a bounded number under way, and back in input order."""

import pickle
import secrets
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from importlib.metadata import version
from itertools import count, islice
from pathlib import Path
from typing import Any

import cloudpickle
from distributed import KilledWorker, wait

from misheard.batch.cluster import told
from misheard.batch.job import Job, Warn
from misheard.batch.worker import end_run, run_batch
from misheard.errors import MisheardError
from misheard.formats.corpora.layout import Item
from misheard.records import Failure, Result

Outcomes = list[Result | Failure]

_AHEAD = 8  # batches for each thread of the cluster
_BATCH_SECONDS = 1.0
_MOST_BATCH = 256
_MOST_BATCHES_A_SECOND = 50  # well within what a scheduler keeps up with
_LOOK_SECONDS = 2.0
_PATIENCE_SECONDS = 20.0
_DEATHS_TO_BLAME = 2  # one may be bad luck


class Dispatcher:
    """threads: for the networks of each clip."""

    def __init__(self, client: Any, job: Job, threads: int, warn: Warn) -> None:
        self._client, self._warn = client, warn
        self._run, self._numbers = f"misheard-{secrets.token_hex(16)}", count()
        self._order = version("misheard"), cloudpickle.dumps((job.rooted(), threads, Path.cwd()))
        self._threads, self._looked, self._seen = 1, -_LOOK_SECONDS, time.monotonic()
        self._batch = 1

    def outcomes(self, items: Iterator[Item], total: int) -> Iterator[Result | Failure]:
        address = self._client.scheduler.address
        try:
            yield from self._in_order(items, total)
        except MisheardError:
            raise
        except CancelledError:
            raise MisheardError(
                f"{address}: the scheduler was lost or restarted; check that it runs"
            ) from None
        except Exception as error:  # Dask's errors share no base
            raise MisheardError(
                f"{address}: the cluster failed ({told(error)}); "
                "check that it runs, and that its scheduler and workers have misheard[cluster]"
            ) from None
        with suppress(Exception):  # the results are complete, whatever has become of the workers
            self._client.run(end_run, self._run, wait=False, on_error="ignore")

    def _in_order(self, items: Iterator[Item], left: int) -> Iterator[Result | Failure]:
        sent: deque[tuple[list[Item], Any]] = deque()
        while True:
            self._count_threads()
            while len(sent) < _AHEAD * self._threads:
                # Batches shrink towards the end, so that the workers finish together.
                size = max(min(self._batch, left // (2 * self._threads)), 1)
                if not (batch := list(islice(items, size))):
                    break
                sent.append((batch, self._send(batch)))
                left -= len(batch)
            if not sent:
                return
            if not self._is_done(sent[0][1]):
                continue
            if not isinstance(first := self._fetch(sent[0][1]), KilledWorker):
                sent.popleft()
                yield from first
                continue
            # Dask blames all that a dead worker held. With nothing else under way, the blame is exact.
            settled = [(batch, self._fetch(future)) for batch, future in sent]
            sent.clear()
            for batch, outcomes in settled:
                yield from map(self._alone, batch) if isinstance(outcomes, KilledWorker) else outcomes

    def _alone(self, item: Item) -> Result | Failure:
        if isinstance(item, Failure):
            return item
        if outcomes := self._unless_deadly([item]):
            return outcomes[0]
        if self._unless_deadly([]) is None:
            raise MisheardError(
                "the workers die before they hear any audio; give them more memory, or lower --jobs"
            )
        return Failure(
            id=item.id,
            error=f"{item.audio}: killed each worker that tried it; check the file, and the workers' memory",
        )

    def _unless_deadly(self, batch: list[Item]) -> Outcomes | None:
        deaths = 0
        while deaths < _DEATHS_TO_BLAME:
            if not isinstance(outcomes := self._fetch(self._send(batch)), KilledWorker):
                return outcomes
            deaths += outcomes.allowed_failures + 1
        return None

    def _send(self, batch: list[Item]) -> Any:
        key = self._run, next(self._numbers)
        # With no timeout, what is sent first is done first.
        return self._client.submit(
            run_batch, self._run, *self._order, pickle.dumps(batch), key=key, fifo_timeout="0 ms"
        )

    def _is_done(self, future: Any) -> bool:
        if not future.done():
            with suppress(TimeoutError):
                wait(future, _LOOK_SECONDS)
        return future.done()

    def _fetch(self, future: Any) -> Outcomes | KilledWorker:
        while not self._is_done(future):
            self._count_threads()
        try:
            packed, seconds = future.result()
        except KilledWorker as death:
            return death
        outcomes = pickle.loads(packed)
        wanted = max(_BATCH_SECONDS, self._threads / _MOST_BATCHES_A_SECOND)
        fitting = int(wanted * len(outcomes) / max(seconds, 1e-6))
        self._batch = max(min(fitting, 2 * self._batch, _MOST_BATCH), 1)
        return outcomes

    def _count_threads(self) -> None:
        """Workers come and go, as a queue grants them."""
        now = time.monotonic()
        if now - self._looked < _LOOK_SECONDS:
            return
        threads = sum(self._client.nthreads().values())
        self._threads, self._looked = max(threads, 1), now
        if threads:
            self._seen = now
        elif now - self._seen > _PATIENCE_SECONDS:
            self._warn("the cluster has no workers; waiting for some")
            self._seen = float("inf")
