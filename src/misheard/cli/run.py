"""What `verify`, `transcribe` and `listen` share: where the work is done, and where its results go."""

import os
import sys
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from misheard.batch import cluster
from misheard.batch.jobs import Job, Work
from misheard.batch.journal import Journal, check_unused, forget_run
from misheard.batch.run import outcome_of
from misheard.batch.tally import Tally
from misheard.batch.threads import in_threads, shared_out, usable_cores
from misheard.cli.deliver import check_output, exit_with, reported, send
from misheard.cli.messages import complain
from misheard.cli.options import Run
from misheard.cli.promise import show_review_summary
from misheard.errors import MisheardError, UsageError
from misheard.formats.corpora.layout import Item
from misheard.formats.corpora.listing import Listing
from misheard.io.progress import logged, tracked
from misheard.io.urls import Url
from misheard.records import Failure, Result

if TYPE_CHECKING:
    from misheard.calibration.promise import Promise
    from misheard.model import Model

Outcomes = AbstractContextManager[Iterator[Result | Failure]]

_INTERRUPTED = 130
warn = partial(complain, kind="warning")


def check_run(run: Run, inputs: Sequence[Path | None]) -> None:
    """Call before any slow work. The first of `inputs` is the recording or corpus."""
    if run.jobs and run.scheduler:
        raise UsageError("--jobs starts workers here, and --scheduler uses others; give one of them")
    if run.resume and run.overwrite:
        raise UsageError("--resume keeps what is done, and --overwrite drops it; give one of them")
    if run.resume and not run.output:
        raise UsageError("--resume finishes a file of results; name it with -o")
    if run.scheduler or (run.jobs or 1) > 1:
        cluster.check_installed()
    if run.scheduler and (pipe := next((path for path in inputs[:1] if path and path.is_fifo()), None)):
        raise UsageError(f"{pipe}: is a pipe, which workers cannot read; save it as a file")
    check_output(run.output, [path for path in inputs if not isinstance(path, Url)])
    if run.output and not (run.resume or run.overwrite):
        check_unused(run.output)


def network_threads(run: Run, items: Listing) -> int:
    """For the model of this process."""
    return shared_out(run.threads, len(items))[1]


@dataclass(frozen=True)
class Delivery:
    """`show` draws one result on a terminal, and files mark what is below `threshold`."""

    show: Callable[[Result], None]
    threshold: float
    promise: "Promise | None" = None
    plot: Path | None = None


def carry_out(job: Job, model: "Model", items: Listing, run: Run, delivery: Delivery) -> None:
    """Ends the command."""
    work, tally = job.prepare(model, warn), Tally(delivery.threshold)

    def outcomes(waiting: Iterator[Item], done: int) -> Outcomes:
        made = _outcomes(job, work, waiting, len(items), done, run)
        if delivery.plot:
            from misheard.plots.posteriorgram import with_plot

            made = with_plot(made, model, delivery.plot, delivery.threshold, warn)
        return closing(made)

    try:
        if run.output and (len(items) > 1 or run.resume):
            tally = _through_journal(run.output, job, items, run.resume, outcomes, tally)
        else:
            if run.output:
                forget_run(run.output)
            with outcomes(iter(items), 0) as results:
                send(reported(results, tally), run.output, delivery.show, delivery.threshold)
    except KeyboardInterrupt:
        # Python would wait for the threads, each of which may be at the start of a long recording.
        sys.stdout.flush()
        os._exit(_INTERRUPTED)
    if delivery.promise:
        show_review_summary(delivery.promise, tally)
    exit_with(tally, run.fail_below)


def _through_journal(
    output: Path,
    job: Job,
    items: Listing,
    resume: bool,
    outcomes: Callable[[Iterator[Item], int], Outcomes],
    tally: Tally,
) -> Tally:
    from misheard.batch.identity import identity_of

    waiting, total = iter(items), len(items)
    with Journal(output, identity_of(job.settings(), items)) as journal:
        finished = journal.resume(waiting, tally) if resume else None
        if finished or journal.count:
            failed = (finished or tally).failed
            errors = f", {failed:,} with an error" if failed else ""
            complain(f"{total if finished else journal.count:,} of {total:,} are done{errors}", "resuming")
        if finished:
            return finished
        try:
            with outcomes(waiting, journal.count) as results:
                journal.extend(logged(reported(results, tally), total, journal.count))
            journal.finish(tally)
        except (MisheardError, KeyboardInterrupt) as error:
            kept = f"{journal.count:,} of {total:,} are done, and --resume goes on from there"
            if journal.count and isinstance(error, MisheardError):
                raise type(error)(f"{error}. {kept}") from None
            if journal.count:
                complain(kept, "stopped")
            raise
    return tally


def _outcomes(
    job: Job, work: Work, waiting: Iterator[Item], total: int, done: int, run: Run
) -> Generator[Result | Failure, None, None]:
    left = total - done
    processes = min(run.jobs or 1, total)
    with ExitStack() as stack:
        if left and (run.scheduler or processes > 1):
            from misheard.batch.dispatch import Dispatcher

            if run.scheduler:
                client, threads = cluster.remote_client(run.scheduler), run.threads or 1
            else:
                each = run.threads or max(usable_cores() // processes, 1)
                at_once, threads = shared_out(each, -(-left // processes))
                client = cluster.local_client(processes, at_once)
            made = Dispatcher(stack.enter_context(client), job, threads, warn).outcomes(waiting, left)
        else:
            made = in_threads(partial(outcome_of, work), waiting, shared_out(run.threads, total)[0])
        yield from tracked(made, "Listening", total, done)
