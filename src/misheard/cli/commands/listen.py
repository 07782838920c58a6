"""`misheard listen`."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import options
from misheard.errors import UsageError

_MEASURES = "One measure in place of the probability: one-pass, catch-all, mpp-phone, mpp-syllable or wpp."


def command(
    grammar: Annotated[
        Path,
        typer.Argument(
            metavar="GRAMMAR", help="A list of phrases, JSGF, SRGS or Home Assistant's templates."
        ),
    ],
    source: Annotated[
        Path | None,
        typer.Argument(
            metavar="[AUDIO|CORPUS|-]",
            help="A recording, a corpus, or - for raw 16-bit mono PCM.",
        ),
    ] = None,
    output: options.OutputOption = None,
    threshold: Annotated[
        float | None, typer.Option(metavar="P", help="Reject what is less likely than this. By default, 0.5.")
    ] = None,
    fail_below: options.FailBelowOption = None,
    measure: Annotated[str | None, typer.Option(metavar="NAME", help=_MEASURES)] = None,
    microphone: Annotated[
        bool, typer.Option("--microphone", help="Listen to the default input device.")
    ] = False,
    stream: Annotated[bool, typer.Option("--stream", help="Find every command in a long recording.")] = False,
    sample_rate: Annotated[
        int | None,
        typer.Option(metavar="HZ", help="The rate of the PCM on standard input. By default, 16000."),
    ] = None,
    pause: Annotated[
        float, typer.Option(metavar="SECONDS", help="The silence that ends a command in a stream.")
    ] = 0.6,
    lists: Annotated[
        Path | None, typer.Option(metavar="FILE", help="YAML with the names, areas and floors of a home.")
    ] = None,
    context: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Where the speaker is, such as area=Kitchen."),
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
) -> None:
    """Recognise spoken commands from a grammar, and reject everything else."""
    from misheard.cli.deliver import check_output, deliver
    from misheard.cli.listen_stream import final_results, open_stream
    from misheard.cli.listen_view import show_command
    from misheard.cli.messages import complain
    from misheard.corpus.read import read_source
    from misheard.corpus.run import run_corpus
    from misheard.corpus.threads import shared_out
    from misheard.records import Failure, Result, Utterance
    from misheard.tasks.listen import Grammar, listen
    from misheard.tasks.listen_judge import check_choices
    from misheard.tasks.model import Model
    from misheard.tasks.stream import Listener

    if microphone == (source is not None):
        raise UsageError("give one source of audio: a recording, a manifest, - or --microphone")
    piped = str(source) == "-"
    if sample_rate is not None and not piped:
        raise UsageError("--sample-rate is for raw PCM on standard input; leave it out")
    if channel is not None and (piped or microphone):
        raise UsageError("--channel is for files, and a live stream is mono; leave it out")
    if not all("=" in pair for pair in context or ()):
        raise UsageError("--context takes a key and a value; write it like area=Kitchen")
    check_choices(measure, threshold)
    check_output(output, [grammar, source, lists, lexicon])
    utterances = [] if stream or piped or source is None else read_source(source)
    at_once, network_threads = shared_out(threads, len(utterances))
    loaded = Model(
        model,
        language=language,
        quality=quality,
        lexicon=lexicon,
        calibration=calibration,
        threads=network_threads,
        device=device,
        cache=None if piped or microphone else cache,  # live audio never comes again
    )
    place = dict(pair.split("=", 1) for pair in context or ())
    compiled = Grammar(grammar, model=loaded, lists=lists, context=place)
    for warning in compiled.warnings:
        complain(warning, "warning")

    def heard(utterance: Utterance) -> Result:
        side = utterance.channel or channel
        result = listen(
            compiled,
            utterance.audio,
            offset=utterance.offset,
            duration=utterance.duration,
            channel=side,
            measure=measure,
            threshold=threshold,
        )
        return replace(result, channel=side, recording=utterance.recording)

    results: Iterator[Result | Failure]
    if stream or piped or source is None:
        chunks, rate = open_stream(source, sample_rate, channel)
        listener = Listener(compiled, sample_rate=rate, pause=pause, measure=measure, threshold=threshold)
        if microphone:
            complain("press Ctrl-C to stop", "listening")
        results = final_results(listener, chunks, None if piped else source)
    else:
        results = run_corpus(utterances, heard, at_once)
    deliver(results, output, show_command, fail_below, 0.5 if threshold is None else threshold)
