"""`misheard fix`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import options

_RunOptions = Annotated[
    options.Run,
    options.Group(options.Run, "resume", "overwrite", "fail_below", "threads", "jobs", "scheduler"),
]


def command(
    place: Annotated[
        str,
        typer.Argument(
            metavar="AUDIO|CORPUS",
            help="An audio or video file, or a corpus: a manifest, table or folder. It may be a URL.",
        ),
    ],
    transcript_places: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[TRANSCRIPT]...",
            help="The recording's text. Several are merged, in the format of the first.",
        ),
    ] = None,
    *,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE|FOLDER",
            help="The corrected transcript, or a folder for a corpus. Give a .jsonl file for only the results.",
        ),
    ] = None,
    text: options.TextOption = None,
    min_confidence: Annotated[
        float | None,
        typer.Option(
            metavar="P", help="Make a change only if its probability is at least P. By default, 0.5."
        ),
    ] = None,
    threshold: Annotated[
        float,
        typer.Option(metavar="P", help="Doubt a word of the corrected text whose probability is below P."),
    ] = 0.5,
    style: options.StyleOption = None,
    retime: Annotated[
        bool, typer.Option("--retime", help="Move subtitles to the times at which they were said.")
    ] = False,
    channel: options.ChannelOption = None,
    track: options.TrackOption = None,
    run: _RunOptions,
    choice: options.ModelOptions,
    hints: options.HintOptions,
) -> None:
    """Correct a transcript, or merge several into one."""
    from dataclasses import replace
    from functools import partial

    from misheard.batch.job import Job
    from misheard.batch.journal import forget_run
    from misheard.cli.deliver import exit_with
    from misheard.cli.fix_inputs import utterances_to_fix
    from misheard.cli.fix_output import FixedCorpus, FixedTranscript, holds_records, is_written, results_path
    from misheard.cli.fix_view import Account, show_fixed
    from misheard.cli.messages import complain
    from misheard.cli.run import Delivery, check_run, model_for, work_through
    from misheard.formats.results.jsonl import streamed_results
    from misheard.io.urls import located
    from misheard.records import Result, Utterance
    from misheard.tasks.fix.job import Fix
    from misheard.tasks.fix.options import FixOptions

    chosen = FixOptions(threshold=threshold, style=style, retime=retime)
    chosen = chosen if min_confidence is None else replace(chosen, min_confidence=min_confidence)
    source, transcripts = located(place), list(map(located, transcript_places or ()))
    inputs = [source, *transcripts, choice.lexicon]
    utterances = utterances_to_fix(source, transcripts, text, hints, channel)
    is_corpus = not transcripts and text is None
    copy: FixedCorpus | FixedTranscript | None = None
    if output and not holds_records(output):
        if is_corpus:
            copy = FixedCorpus.of(output, source, utterances, hints)
        else:
            (given,) = (one for one in utterances if isinstance(one, Utterance))
            copy = FixedTranscript.of(output, next(iter(transcripts), None), given, hints, channel)
        copy.check(run, inputs, retime)
    results = results_path(output) if output else None
    check_run(run := replace(run, output=results), inputs)
    # Only now, so that a bad call is refused at once.
    model = model_for(choice, run, utterances)
    job = Job(Fix(chosen, **copy.written_to if copy else {}), choice, channel, track)
    show, account = partial(show_fixed, threshold=threshold), Account(threshold)
    watch = None if results else account.add
    tally = work_through(
        job, model, utterances, run, Delivery(show, threshold, is_one_step=is_corpus, watch=watch)
    )
    for result in streamed_results(results) if results and results.is_file() else ():
        if isinstance(result, Result):
            account.add(result)
            if sys.stdout.isatty() and not is_corpus:
                show(result)
    if results and copy and not (account.texts or is_corpus):
        forget_run(results)
        results.unlink(missing_ok=True)  # it holds only the error, and would stand in the way of the next try
    is_due = copy and account.texts and not (run.resume and is_written(copy.path))
    problems = copy.write() if copy and is_due else []
    account.tell(results)
    for problem in problems:
        complain(problem)
    exit_with(replace(tally, failed=tally.failed + len(problems)), run.fail_below)
