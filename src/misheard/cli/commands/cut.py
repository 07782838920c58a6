"""`misheard cut`."""

from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import options

_RunOptions = Annotated[
    options.Run, options.Group(options.Run, "resume", "overwrite", "threads", "jobs", "scheduler")
]


def command(
    place: Annotated[
        str,
        typer.Argument(
            metavar="AUDIO|CORPUS", help="A long recording, or a manifest, table or folder of them."
        ),
    ],
    transcript_place: Annotated[
        str | None,
        typer.Argument(metavar="[TRANSCRIPT]", help="The recording's book, captions or other text."),
    ] = None,
    *,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="A new folder for the corpus.")
    ],
    text: options.TextOption = None,
    layout: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="The corpus's layout: manifest, ljspeech, kaldi, lhotse or huggingface."
        ),
    ] = "manifest",
    clips: Annotated[
        bool, typer.Option("--clips", help="Write each clip's audio, instead of pointing into the originals.")
    ] = False,
    min_seconds: Annotated[
        float, typer.Option(metavar="SECONDS", help="The length of the shortest clip.")
    ] = 1.0,
    max_seconds: Annotated[
        float, typer.Option(metavar="SECONDS", help="The length of the longest clip.")
    ] = 20.0,
    threshold: Annotated[
        float | None,
        typer.Option(metavar="P", help="Leave out a word whose probability is below P. By default, 0.7."),
    ] = None,
    max_error: options.MaxErrorOption = None,
    channel: options.ChannelOption = None,
    track: options.TrackOption = None,
    run: _RunOptions,
    choice: options.ModelOptions,
    hints: options.HintOptions,
) -> None:
    """Cut long recordings into clips whose texts can be trusted."""
    from dataclasses import replace

    from misheard.batch.job import Job
    from misheard.cli.cut_output import check_folder, results_path, write_cuts
    from misheard.cli.run import Delivery, check_run, model_for, work_through
    from misheard.cli.verify_inputs import utterances_to_verify
    from misheard.errors import UsageError
    from misheard.io.urls import located
    from misheard.tasks.cut.options import CHECKS, CutOptions, chosen_threshold
    from misheard.tasks.verify.job import Verify
    from misheard.workflows.cut import cut_folder

    source, transcript = located(place), located(transcript_place) if transcript_place else None
    if source.is_fifo():
        raise UsageError(f"{source}: is a pipe, and cut must read the audio twice; save it as a file")
    chosen = CutOptions(min_seconds=min_seconds, max_seconds=max_seconds)
    cut_folder(output, layout, clips, chosen)
    inputs = [source, transcript, choice.lexicon]
    utterances = utterances_to_verify(source, transcript, text, None, hints, channel)
    check_folder(output, run, inputs, utterances)
    run = replace(run, output=(results := results_path(output)))
    check_run(run, inputs)
    # Only now, so that a bad call is refused at once.
    model = model_for(choice, run, utterances)
    chosen = replace(chosen, threshold=chosen_threshold(threshold, max_error, model))
    corpus = str(source.absolute()) if not transcript and text is None else None
    job = Job(Verify(CHECKS, corpus), choice, channel, track)
    promise = None if max_error is None else model.promise(max_error)
    delivery = Delivery(print, chosen.threshold, promise, is_one_step=True)
    tally = work_through(job, model, utterances, run, delivery)
    if tally.failed == len(utterances):
        raise typer.Exit(1)
    folder = cut_folder(output, layout, clips, chosen)
    skipped = write_cuts(results, len(utterances) - tally.failed, folder, chosen, model, run)
    raise typer.Exit(1 if tally.failed or skipped else 0)
