"""`misheard listen`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import options
from misheard.errors import InputError, UsageError

_MEASURES = "Report this instead of the probability: one-pass, catch-all, mpp-phone, mpp-syllable or wpp."


def command(
    grammar: Annotated[
        Path,
        typer.Argument(
            metavar="GRAMMAR",
            help="The commands: a list of phrases, JSGF, SRGS or Home Assistant's templates.",
        ),
    ],
    place: Annotated[
        str | None,
        typer.Argument(
            metavar="[AUDIO|CORPUS|-]",
            help="A recording, a corpus, or - for raw 16-bit mono PCM on standard input.",
        ),
    ] = None,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="P", help="Reject a command whose probability is below P. By default, 0.5."),
    ] = None,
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
    channel: options.ChannelOption = None,
    track: options.TrackOption = None,
    *,
    run: options.RunOptions,
    choice: options.ModelOptions,
    hints: options.HintOptions,
) -> None:
    """Recognise voice commands, and reject all other speech."""
    from misheard.batch.job import Job
    from misheard.cli.deliver import deliver
    from misheard.cli.listen_stream import final_results, open_stream
    from misheard.cli.listen_view import show_command
    from misheard.cli.messages import complain, warn
    from misheard.cli.run import Delivery, carry_out, check_run, model_for
    from misheard.formats.corpora.listing import list_source
    from misheard.formats.syntax.names import is_audio_name
    from misheard.io.urls import located
    from misheard.tasks.listen.job import Listen
    from misheard.tasks.listen.judge import ListenOptions
    from misheard.tasks.listen.stream import Listener

    source = None if place is None else located(place)
    if microphone == (source is not None):
        raise UsageError("give one source of audio: a recording, a manifest, - or --microphone")
    if is_audio_name(grammar.name):
        raise InputError(f"{grammar}: is a recording; name the grammar first and the audio second")
    piped = str(source) == "-"
    if sample_rate is not None and not piped:
        raise UsageError("--sample-rate is for raw PCM on standard input; leave it out")
    if channel is not None and (piped or microphone):
        raise UsageError("--channel is for files, and a live stream is mono; leave it out")
    if track is not None and (piped or microphone):
        raise UsageError("--track is for files, and a live stream has only one; leave it out")
    if not all("=" in pair for pair in context or ()):
        raise UsageError("--context takes a key and a value; write it like area=Kitchen")
    is_stream = stream or piped or microphone
    if is_stream and (run.jobs or run.scheduler or run.resume):
        raise UsageError("--jobs, --scheduler and --resume are for a corpus, not a stream; leave them out")
    task = Listen(
        grammar, ListenOptions(measure, threshold), lists, dict(pair.split("=", 1) for pair in context or ())
    )
    check_run(run, [source, grammar, lists, choice.lexicon])
    limit = 0.5 if threshold is None else threshold
    if source is not None and not is_stream:
        utterances = list_source(source, hints)
        loaded = model_for(choice, run, utterances)
        carry_out(Job(task, choice, channel, track), loaded, utterances, run, Delivery(show_command, limit))
    else:
        if piped or microphone:
            choice = replace(choice, cache=None)  # live audio never comes again
        loaded = choice.load(threads=run.threads)
        compiled = task.read(loaded, warn)
        chunks, rate = open_stream(source, sample_rate, channel, track, compiled.model.language)
        listener = Listener(compiled, sample_rate=rate, pause=pause, measure=measure, threshold=threshold)
        if microphone:
            complain("press Ctrl-C to stop", "listening")
        results = final_results(listener, chunks, None if piped else source)
        deliver(results, run.output, show_command, run.fail_below, limit)
