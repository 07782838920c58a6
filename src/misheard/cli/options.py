"""Options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from misheard.corpus.hints import Hints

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
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="The suffix picks the format: .jsonl, .csv, .tsv, .ctm, .TextGrid, .srt, .vtt, "
        ".txt (Audacity's labels) or .jsonl.gz (Lhotse's supervisions).",
    ),
]
MaxErrorOption = Annotated[
    float | None,
    typer.Option(
        "--max-error",
        metavar="SHARE",
        help="Pick the threshold at which at most this share of accepted words is wrong.",
    ),
]
FailBelowOption = Annotated[
    float | None,
    typer.Option(
        "--fail-below", min=0, max=1, metavar="P", help="Exit 3 if a result's confidence is below P."
    ),
]

_HINT_OPTIONS = {
    "audio_column": typer.Option(metavar="NAME", help="The column of a table that names the recordings."),
    "text_column": typer.Option(metavar="NAME", help="The column of a table that holds the texts."),
    "tier": typer.Option(metavar="NAME", help="The tier of a TextGrid that holds the text."),
    "encoding": typer.Option(metavar="NAME", help="The code page of text files, such as cp1250 or big5."),
}


def with_hints(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command an option for each field of Hints. They arrive as its keyword-only `hints`."""
    names = [field.name for field in fields(Hints)]

    @wraps(command)
    def run(**given: Any) -> None:
        hints = Hints(**{name: given.pop(name) for name in names})
        command(**given, hints=hints)

    own = [one for one in inspect.signature(command).parameters.values() if one.name != "hints"]
    added = [
        inspect.Parameter(
            name,
            inspect.Parameter.KEYWORD_ONLY,
            default=None,
            annotation=Annotated[str | None, _HINT_OPTIONS[name]],
        )
        for name in names
    ]
    run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *added)}
    return run
