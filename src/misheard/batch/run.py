"""A job over a corpus: on threads, processes or a cluster, and through a journal so that it can be resumed."""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from misheard.batch import cluster
from misheard.batch.identity import identity_of
from misheard.batch.job import Job, Work
from misheard.batch.journal import Journal
from misheard.batch.outcome import outcome_of
from misheard.batch.tally import Tally
from misheard.batch.threads import shared_out
from misheard.errors import MisheardError
from misheard.formats.corpora.layout import Item
from misheard.formats.corpora.listing import Listing
from misheard.io.progress import logged, tracked
from misheard.records import Failure, Result
from misheard.threads import in_threads, usable_cores

Outcomes = Generator[Result | Failure, None, None]


@dataclass(frozen=True)
class Batch:
    """`work` is the job as this process does it. `say` takes a message and its kind, such as `warning`."""

    job: Job
    work: Work
    items: Listing
    say: Callable[[str, str], None]
    threads: int | None = None
    processes: int | None = None
    scheduler: str | None = None

    def outcomes(self, waiting: Iterator[Item] | None = None, done: int = 0) -> Outcomes:
        """In input order. `waiting` are the items after those that are `done`."""
        total, waiting = len(self.items), waiting or iter(self.items)
        left, processes = total - done, min(self.processes or 1, total)
        with ExitStack() as stack:
            if left and (self.scheduler or processes > 1):
                from misheard.batch.dispatch import Dispatcher

                if self.scheduler:
                    client, threads = cluster.remote_client(self.scheduler), self.threads or 1
                else:
                    each = self.threads or max(usable_cores() // processes, 1)
                    at_once, threads = shared_out(each, -(-left // processes))
                    client = cluster.local_client(processes, at_once)
                dispatcher = Dispatcher(stack.enter_context(client), self.job, threads, self._warn)
                made = dispatcher.outcomes(waiting, left)
            else:
                made = in_threads(partial(outcome_of, self.work), waiting, shared_out(self.threads, total)[0])
            yield from tracked(made, "Listening", total, done)

    def write(
        self, output: Path, resume: bool, tally: Tally, watched: Callable[[Outcomes], Outcomes]
    ) -> Tally:
        """`watched` passes the outcomes on, and adds them to `tally`."""
        waiting, total = iter(self.items), len(self.items)
        with Journal(output, identity_of(self.job.settings(), self.items)) as journal:
            finished = journal.resume(waiting, tally) if resume else None
            if finished or journal.count:
                failed = (finished or tally).failed
                errors = f", {failed:,} with an error" if failed else ""
                self.say(
                    f"{total if finished else journal.count:,} of {total:,} are done{errors}", "resuming"
                )
            if finished:
                return finished
            try:
                with closing(self.outcomes(waiting, journal.count)) as outcomes:
                    journal.extend(logged(watched(outcomes), total, journal.count))
                journal.finish(tally)
            except (MisheardError, KeyboardInterrupt) as error:
                kept = f"{journal.count:,} of {total:,} are done, and --resume goes on from there"
                if journal.count and isinstance(error, MisheardError):
                    raise type(error)(f"{error}. {kept}") from None
                if journal.count:
                    self.say(kept, "stopped")
                raise
        return tally

    def _warn(self, message: str) -> None:
        self.say(message, "warning")
