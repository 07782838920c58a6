"""What `verify`, `transcribe` and `listen` share: where the work is done, and where its results go."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from misheard.acoustic.store import remove_stand_in
from misheard.batch import cluster
from misheard.batch.job import Job
from misheard.batch.journal import check_unused, forget_run
from misheard.batch.model_choice import ModelChoice
from misheard.batch.run import Batch, Outcomes
from misheard.batch.tally import Tally
from misheard.batch.threads import shared_out
from misheard.cli.deliver import check_output, exit_with, reported, send
from misheard.cli.messages import complain, printable, warn
from misheard.cli.options import Run
from misheard.errors import UsageError
from misheard.formats.corpora.listing import Listing
from misheard.io.urls import Url
from misheard.records import Result

if TYPE_CHECKING:
    from misheard.calibration.promise import Promise
    from misheard.model import Model

_INTERRUPTED = 130


def check_run(run: Run, inputs: Sequence[Path | None]) -> None:
    """Call before any slow work. The first of `inputs` is the recording or corpus."""
    if run.jobs and run.scheduler:
        raise UsageError("--jobs starts workers here, and --scheduler uses others; give one of them")
    if run.resume and run.overwrite:
        raise UsageError("--resume keeps what is done, and --overwrite drops it; give one of them")
    if run.resume and not run.output:
        raise UsageError("--resume needs to know which run to finish; name its results with -o")
    if run.scheduler or (run.jobs or 1) > 1:
        cluster.check_installed()
    if run.scheduler and (pipe := next((path for path in inputs[:1] if path and path.is_fifo()), None)):
        raise UsageError(f"{pipe}: is a pipe, which workers cannot read; save it as a file")
    check_output(run.output, [path for path in inputs if not isinstance(path, Url)])
    if run.output and not (run.resume or run.overwrite):
        check_unused(run.output)


def model_for(choice: ModelChoice, run: Run, items: Listing) -> "Model":
    """The model of this process, whose networks get the threads that the clips leave over."""
    return choice.load(threads=shared_out(run.threads, len(items))[1])


@dataclass(frozen=True)
class Delivery:
    """`show` draws one result on a terminal, and files mark what is below `threshold`.

    is_one_step: more work follows, so even a single result is kept for --resume.
    watch: sees each new result.
    """

    show: Callable[[Result], None]
    threshold: float
    promise: "Promise | None" = None
    plot: Path | None = None
    is_one_step: bool = False
    watch: Callable[[Result], None] | None = None


def carry_out(job: Job, model: "Model", items: Listing, run: Run, delivery: Delivery) -> None:
    """Ends the command."""
    tally = work_through(job, model, items, run, delivery)
    if run.output and tally.words and sys.stderr.isatty():
        print(f"{tally.share(tally.doubted)} are doubted. See {printable(str(run.output))}.", file=sys.stderr)
    exit_with(tally, run.fail_below)


def work_through(job: Job, model: "Model", items: Listing, run: Run, delivery: Delivery) -> Tally:
    from misheard.model import is_general

    work, tally, languages = job.prepare(model, warn), Tally(delivery.threshold), set[str | None]()
    batch = Batch(job, work, items, complain, run.threads, run.jobs, run.scheduler)

    def watched(outcomes: Outcomes) -> Outcomes:
        if delivery.plot:
            from misheard.plots.posteriorgram import with_plot

            outcomes = with_plot(outcomes, model, delivery.plot, delivery.threshold, warn)
        for outcome in reported(outcomes, tally, is_general):
            languages.add(outcome.language if isinstance(outcome, Result) else None)
            if delivery.watch and isinstance(outcome, Result):
                delivery.watch(outcome)
            yield outcome

    try:
        if run.output and (len(items) > 1 or run.resume or delivery.is_one_step):
            tally = batch.write(run.output, run.resume, tally, watched)
        else:
            if run.output:
                forget_run(run.output)
            with closing(batch.outcomes()) as outcomes:
                send(watched(outcomes), run.output, delivery.show, delivery.threshold)
    except KeyboardInterrupt:
        # Python would wait for the threads, each of which may be at the start of a long recording.
        sys.stdout.flush()
        remove_stand_in()
        os._exit(_INTERRUPTED)
    if tally.unclear:
        remedy = "; try --quality best" if model.has_better_quality else ""
        complain(
            f"{tally.share(tally.unclear)} could not be checked because the audio is too poor{remedy}",
            "unclear",
        )
    if delivery.promise:
        if languages - {None, model.language}:
            warn(
                "--max-error holds only for the language that it was measured on, and some results are in "
                "others; calibrate for each language, and give it as --language"
            )
        left = f"{tally.share(tally.doubted + tally.unclear)} are left to review."
        print(printable(delivery.promise.describe()), left, file=sys.stderr)
    return tally
