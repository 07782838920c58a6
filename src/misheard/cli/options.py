"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ModelOption = Annotated[
    Path | None,
    typer.Option(
        "--model", metavar="FOLDER", help="A model from `misheard train`, or a Whisper or wav2vec2 one."
    ),
]
LanguageOption = Annotated[
    str | None,
    typer.Option("--language", metavar="CODE", help="en (the default), zh, or your model's language."),
]
LexiconOption = Annotated[
    Path | None,
    typer.Option("--lexicon", metavar="FILE", help="Pronunciations that replace the model's own."),
]
CalibrationOption = Annotated[
    str | None, typer.Option("--calibration", metavar="NAME|FILE", help="`learners`, or a calibration file.")
]
QualityOption = Annotated[
    str, typer.Option("--quality", metavar="fast|balanced|best", help="How many networks give an opinion.")
]
ThreadsOption = Annotated[
    int | None, typer.Option("--threads", min=1, metavar="N", help="Threads to use. By default, every core.")
]
DeviceOption = Annotated[str, typer.Option("--device", metavar="cpu|cuda", help="Where the networks run.")]
CacheOption = Annotated[
    Path | None,
    typer.Option(
        "--cache", metavar="FOLDER", help="Keep the networks' outputs here, to check the audio again."
    ),
]
ChannelOption = Annotated[
    int | None, typer.Option("--channel", min=1, metavar="N", help="Use only this channel, counting from 1.")
]
OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write the results to this .jsonl file.")
]
FailBelowOption = Annotated[
    float | None,
    typer.Option(
        "--fail-below", min=0, max=1, metavar="P", help="Exit 3 if a result's confidence is below P."
    ),
]
