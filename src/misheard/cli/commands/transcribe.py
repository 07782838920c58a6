"""`misheard transcribe`."""

from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import options


def command(
    place: Annotated[
        str,
        typer.Argument(metavar="AUDIO|CORPUS", help="An audio or video file, or a corpus. It may be a URL."),
    ],
    decoder: Annotated[
        str, typer.Option(metavar="whisper|hybrid", help="The recogniser. The hybrid one needs --lm.")
    ] = "whisper",
    lm: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An ARPA language model, for --decoder hybrid.")
    ] = None,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="P", help="Doubt a word whose probability is below P. By default, 0.5."),
    ] = None,
    max_error: options.MaxErrorOption = None,
    channel: options.ChannelOption = None,
    track: options.TrackOption = None,
    *,
    run: options.RunOptions,
    choice: options.ModelOptions,
    hints: options.HintOptions,
) -> None:
    """Turn speech into text, with a probability for each word."""
    from dataclasses import replace
    from functools import partial

    from misheard.batch.job import Job
    from misheard.cli.run import Delivery, carry_out, check_run, model_for
    from misheard.cli.terminal import show_verified
    from misheard.errors import UsageError
    from misheard.formats.corpora.listing import list_source
    from misheard.io.urls import located
    from misheard.tasks.transcribe.job import Transcribe
    from misheard.tasks.transcribe.task import TranscribeOptions

    chosen = TranscribeOptions(threshold=0.5 if threshold is None else threshold, decoder=decoder, lm=lm)
    source = located(place)
    check_run(run, [source, choice.lexicon, lm])
    if max_error is not None and (threshold is not None or lm):
        raise UsageError(
            "--max-error picks the threshold itself, and works only with Whisper; drop --threshold and --lm"
        )
    utterances = list_source(source, hints)
    loaded = model_for(choice, run, utterances)
    promise = None if max_error is None else loaded.promise(max_error, task="transcribe")
    limit = promise.threshold if promise else chosen.threshold
    job = Job(Transcribe(replace(chosen, threshold=limit)), choice, channel, track)
    carry_out(job, loaded, utterances, run, Delivery(partial(show_verified, threshold=limit), limit, promise))
