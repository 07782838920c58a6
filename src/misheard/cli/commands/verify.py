"""`misheard verify`."""

from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import options

_MEASURES = (
    "Report this instead of the probability: scaled-likelihood, posterior, npcm, mpcm, npcm-by-phone, "
    "mpcm-by-phone, entropy, likelihood-ratio, gpp, cc-gpp or lattice-density."
)


def command(
    place: Annotated[
        str,
        typer.Argument(
            metavar="AUDIO|CORPUS",
            help="An audio or video file, or a corpus: a manifest, table or folder. It may be a URL.",
        ),
    ],
    transcript_place: Annotated[
        str | None,
        typer.Argument(
            metavar="[TRANSCRIPT]",
            help="The recording's text: a document, subtitles, a TextGrid or a recogniser's output.",
        ),
    ] = None,
    text: options.TextOption = None,
    level: Annotated[
        str | None,
        typer.Option(
            metavar="word|syllable|phone",
            help="The smallest unit to check. By default, word, or phone for a plot or a TextGrid output.",
        ),
    ] = None,
    phones: Annotated[
        str | None,
        typer.Option(
            "--phones",
            metavar="PHONES",
            help="Check these phones instead of the lexicon's. Put | between words.",
        ),
    ] = None,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="P", help="Doubt a word whose probability is below P. By default, 0.5."),
    ] = None,
    max_error: options.MaxErrorOption = None,
    error_rate: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="The share of words that you expect to be wrong, such as 0.01."),
    ] = None,
    style: options.StyleOption = None,
    retime: Annotated[
        bool,
        typer.Option("--retime", help="Correct subtitles that are all early, all late or drifting."),
    ] = False,
    measure: Annotated[str | None, typer.Option(metavar="NAME", help=_MEASURES)] = None,
    posteriors: Annotated[
        str,
        typer.Option(metavar="plain|enhanced|lexical", help="The posteriors that --measure is computed on."),
    ] = "plain",
    lm: Annotated[
        Path | None, typer.Option(metavar="ARPA", help="A language model, for measures on word lattices.")
    ] = None,
    context: options.ContextOption = None,
    matches: options.MatchesOption = None,
    channel: options.ChannelOption = None,
    track: options.TrackOption = None,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Draw the words and phones in this .png, .svg or .pdf file."),
    ] = None,
    *,
    run: options.RunOptions,
    choice: options.ModelOptions,
    hints: options.HintOptions,
) -> None:
    """Find the wrong and missing words in a transcript."""
    from dataclasses import replace
    from functools import partial

    from misheard.batch.job import Job
    from misheard.cli.run import Delivery, carry_out, check_run, model_for
    from misheard.cli.terminal import show_verified
    from misheard.cli.verify_inputs import utterances_to_verify
    from misheard.errors import UsageError
    from misheard.io.urls import located
    from misheard.plots.figure import check_plot
    from misheard.tasks.verify.job import Verify
    from misheard.tasks.verify.options import VerifyOptions

    if max_error is not None and (threshold, error_rate, measure) != (None, None, None):
        raise UsageError(
            "--max-error picks the threshold itself; drop --threshold, --error-rate and --measure"
        )
    chosen = VerifyOptions(
        level=level or "word",
        measure=measure,
        posteriors=posteriors,
        threshold=0.5 if threshold is None else threshold,
        error_rate=error_rate,
        lm=lm,
        context=context,
        matches=matches,
        style=style,
        retime=retime or None,
    )
    source, transcript = located(place), located(transcript_place) if transcript_place else None
    check_run(run, [source, transcript, choice.lexicon, lm])
    if plot:
        check_plot(plot)
    utterances = utterances_to_verify(source, transcript, text, phones, hints, channel)
    # Only now, so that a bad file is refused at once.
    loaded = model_for(choice, run, utterances)
    promise = None if max_error is None else loaded.promise(max_error)
    if promise:
        chosen = replace(chosen, threshold=promise.threshold)
    has_phone_tier = run.output is not None and run.output.suffix.lower() == ".textgrid"
    if (has_phone_tier or plot) and not (level or measure) and loaded.networks.phones:
        chosen = replace(chosen, level="phone", falls_back=True)
    is_listed = not transcript and text is None and not source.is_fifo()
    corpus = str(source.absolute()) if is_listed else None
    job = Job(Verify(chosen, corpus), choice, channel, track)
    show = partial(show_verified, threshold=chosen.threshold)
    carry_out(job, loaded, utterances, run, Delivery(show, chosen.threshold, promise, plot))
