"""`misheard verify`."""

from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import options
from misheard.corpus.hints import Hints

_MEASURES = (
    "One measure in place of the probability: scaled-likelihood, posterior, npcm, mpcm, npcm-by-phone, "
    "mpcm-by-phone, entropy, likelihood-ratio, gpp, cc-gpp or lattice-density."
)


@options.with_hints
def command(
    source: Annotated[
        Path, typer.Argument(metavar="AUDIO|CORPUS", help="A recording, or a JSON Lines manifest.")
    ],
    transcript: Annotated[
        Path | None, typer.Argument(metavar="[TRANSCRIPT]", help="The recording's text.")
    ] = None,
    text: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The text itself, in place of a file.")
    ] = None,
    output: options.OutputOption = None,
    level: Annotated[
        str, typer.Option(metavar="word|syllable|phone", help="The smallest unit to check.")
    ] = "word",
    phones: Annotated[
        str | None,
        typer.Option("--phones", metavar="PHONES", help="The text's phones, with | between words."),
    ] = None,
    threshold: Annotated[float, typer.Option(metavar="P", help="Doubt what is less likely than this.")] = 0.5,
    error_rate: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The share of words that you expect to be wrong.")
    ] = None,
    fail_below: options.FailBelowOption = None,
    measure: Annotated[str | None, typer.Option(metavar="NAME", help=_MEASURES)] = None,
    posteriors: Annotated[
        str, typer.Option(metavar="plain|enhanced|lexical", help="What --measure is computed on.")
    ] = "plain",
    lm: Annotated[Path | None, typer.Option(metavar="FILE", help="An ARPA model, for word lattices.")] = None,
    context: Annotated[
        int | None, typer.Option(metavar="L", help="The context of cc-gpp, on each side.")
    ] = None,
    matches: Annotated[
        int | None, typer.Option(metavar="M", help="How much of that context must match.")
    ] = None,
    quality: options.QualityOption = "balanced",
    model: options.ModelOption = None,
    language: options.LanguageOption = None,
    lexicon: options.LexiconOption = None,
    calibration: options.CalibrationOption = None,
    channel: options.ChannelOption = None,
    threads: options.ThreadsOption = None,
    device: options.DeviceOption = "cpu",
    cache: options.CacheOption = None,
    *,
    hints: Hints,
) -> None:
    """Find the words of a transcript that were probably not said, and what it leaves out."""
    from functools import partial

    from misheard.cli.deliver import check_output, deliver
    from misheard.cli.terminal import show_verified
    from misheard.corpus.run import run_corpus
    from misheard.corpus.verify import utterances_to_verify, verify_utterance
    from misheard.tasks.model import Model
    from misheard.tasks.options import Options

    chosen = Options(
        level=level,
        measure=measure,
        posteriors=posteriors,
        threshold=threshold,
        error_rate=error_rate,
        lm=lm,
        context=context,
        matches=matches,
    )
    check_output(output, [source, transcript])
    utterances = utterances_to_verify(source, transcript, text, phones)
    loaded = Model(
        model,
        language=language,
        quality=quality,
        lexicon=lexicon,
        calibration=calibration,
        threads=threads,
        device=device,
        cache=cache,
    )
    results = run_corpus(utterances, partial(verify_utterance, model=loaded, options=chosen, channel=channel))
    deliver(results, output, partial(show_verified, threshold=threshold), fail_below)
