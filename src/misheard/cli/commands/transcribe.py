"""`misheard transcribe`."""

from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import options
from misheard.corpus.hints import Hints


@options.with_hints
def command(
    source: Annotated[Path, typer.Argument(metavar="AUDIO|CORPUS", help="A recording, or a corpus.")],
    output: options.OutputOption = None,
    decoder: Annotated[
        str, typer.Option(metavar="whisper|hybrid", help="What proposes the words.")
    ] = "whisper",
    lm: Annotated[Path | None, typer.Option(metavar="FILE", help="The hybrid decoder's ARPA model.")] = None,
    threshold: Annotated[
        float | None, typer.Option(metavar="P", help="Doubt what is less likely (0.5).")
    ] = None,
    max_error: Annotated[
        float | None,
        typer.Option(metavar="SHARE", help="Pick the threshold that lets this share of errors pass."),
    ] = None,
    fail_below: options.FailBelowOption = None,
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
    """Write down what is said, with each word's times, probability and likeliest alternative."""
    from functools import partial

    from misheard.cli.deliver import check_output, deliver
    from misheard.cli.promise import with_review_summary
    from misheard.cli.terminal import show_verified
    from misheard.corpus.read import read_source
    from misheard.corpus.run import run_corpus
    from misheard.corpus.threads import shared_out
    from misheard.errors import UsageError
    from misheard.records import Result, Utterance
    from misheard.tasks.model import Model
    from misheard.tasks.transcribe import check_decoder, transcribe

    check_decoder(decoder, lm)
    check_output(output, [source])
    if max_error is not None and (threshold is not None or lm):
        raise UsageError("--max-error picks the threshold for Whisper's decoder; drop --threshold and --lm")
    utterances = read_source(source, hints)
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
    promise = None if max_error is None else loaded.promise(max_error, task="transcribe")
    limit = promise.threshold if promise else 0.5 if threshold is None else threshold
    listen = partial(transcribe, model=loaded, channel=channel, threshold=limit, decoder=decoder, lm=lm)

    def work(utterance: Utterance) -> Result:
        return listen(utterance.audio, offset=utterance.offset, duration=utterance.duration)

    results = run_corpus(utterances, work, at_once)
    if promise:
        results = with_review_summary(results, promise)
    deliver(results, output, partial(show_verified, threshold=limit), fail_below)
