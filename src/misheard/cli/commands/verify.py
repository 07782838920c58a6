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
        Path, typer.Argument(metavar="AUDIO|CORPUS", help="A recording, or a manifest, table or folder.")
    ],
    transcript: Annotated[
        Path | None,
        typer.Argument(metavar="[TRANSCRIPT]", help="Text, subtitles, a TextGrid or a recogniser's output."),
    ] = None,
    text: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The text itself, in place of a file.")
    ] = None,
    output: options.OutputOption = None,
    level: Annotated[
        str | None,
        typer.Option(
            metavar="word|syllable|phone", help="The smallest unit to check: word, or for a TextGrid phone."
        ),
    ] = None,
    phones: Annotated[
        str | None,
        typer.Option("--phones", metavar="PHONES", help="The text's phones, with | between words."),
    ] = None,
    threshold: Annotated[
        float | None, typer.Option(metavar="P", help="Doubt what is less likely than this. By default, 0.5.")
    ] = None,
    max_error: options.MaxErrorOption = None,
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
    from dataclasses import replace
    from functools import partial

    from misheard.cli.deliver import check_output, deliver
    from misheard.cli.promise import with_review_summary
    from misheard.cli.terminal import show_verified
    from misheard.corpus.run import run_corpus
    from misheard.corpus.threads import shared_out
    from misheard.corpus.verify import utterances_to_verify, verify_utterance
    from misheard.errors import UsageError
    from misheard.records import Result, Utterance
    from misheard.tasks.options import Options

    if max_error is not None and (threshold, error_rate, measure) != (None, None, None):
        raise UsageError("--max-error picks the threshold; drop --threshold, --error-rate and --measure")
    chosen = Options(
        level=level or "word",
        measure=measure,
        posteriors=posteriors,
        threshold=0.5 if threshold is None else threshold,
        error_rate=error_rate,
        lm=lm,
        context=context,
        matches=matches,
    )
    check_output(output, [source, transcript, lexicon, lm])
    utterances = utterances_to_verify(source, transcript, text, phones, hints, channel)
    # Only now, so that a bad file is refused at once.
    from misheard.tasks.model import Model

    at_once, network_threads = shared_out(threads, len(utterances))
    loaded = Model(
        model,
        language=language,
        quality=quality,
        lexicon=lexicon,
        calibration=calibration,
        threads=network_threads,
        device=device,
        cache=cache,
    )
    promise = None if max_error is None else loaded.promise(max_error)
    if promise:
        chosen = replace(chosen, threshold=promise.threshold)
    has_phone_tier = output is not None and output.suffix.lower() == ".textgrid"
    if has_phone_tier and not (level or measure) and loaded.acoustic.network:
        chosen = replace(chosen, level="phone")
    is_listed = not transcript and text is None and not source.is_fifo()
    corpus = str(source.absolute()) if is_listed else None

    def work(utterance: Utterance) -> Result:
        return replace(verify_utterance(utterance, loaded, chosen, channel), corpus=corpus)

    results = run_corpus(utterances, work, at_once)
    if promise:
        results = with_review_summary(results, promise)
    deliver(results, output, partial(show_verified, threshold=chosen.threshold), fail_below, chosen.threshold)
