"""Options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from misheard.batch.model_choice import ModelChoice
from misheard.formats.hints import Hints

Command = Callable[..., None]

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
        help="The suffix picks the format: .jsonl, .csv, .tsv, .ctm, .TextGrid, .srt, .vtt, .html, "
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


@dataclass(frozen=True, kw_only=True)
class Run:
    """Where the work is done and where its results go. None of it changes a result."""

    output: Path | None = None
    resume: bool = False
    overwrite: bool = False
    fail_below: float | None = None
    threads: int | None = None
    jobs: int | None = None
    scheduler: str | None = None


def _grouped(keyword: str, group: type, **annotations: Any) -> Callable[[Command], Command]:
    """Gives a command an option for each field of `group`. They arrive together, as its `keyword`."""
    added = [
        inspect.Parameter(
            field.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=field.default,
            annotation=annotations[field.name],
        )
        for field in fields(group)
    ]

    def with_options(command: Command) -> Command:
        @wraps(command)
        def run(**given: Any) -> None:
            together = group(**{name: given.pop(name) for name in annotations})
            command(**given, **{keyword: together})

        own = [one for one in inspect.signature(command).parameters.values() if one.name != keyword]
        run.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in (*own, *added)}
        return run

    return with_options


def _name(help: str) -> Any:
    return Annotated[str | None, typer.Option(metavar="NAME", help=help)]


with_hints = _grouped(
    "hints",
    Hints,
    audio_column=_name("The column of a table that names the recordings."),
    text_column=_name("The column of a table that holds the texts."),
    tier=_name("The tier of a TextGrid that holds the text."),
    encoding=_name("The code page of text files, such as cp1250 or big5."),
)
with_model = _grouped(
    "choice",
    ModelChoice,
    quality=QualityOption,
    model=ModelOption,
    language=LanguageOption,
    lexicon=LexiconOption,
    calibration=CalibrationOption,
    device=DeviceOption,
    cache=CacheOption,
)
with_run = _grouped(
    "run",
    Run,
    output=OutputOption,
    resume=Annotated[bool, typer.Option("--resume", help="Finish the run that was writing to -o.")],
    overwrite=Annotated[bool, typer.Option("--overwrite", help="Replace what is at -o.")],
    fail_below=FailBelowOption,
    threads=ThreadsOption,
    jobs=Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Use N processes, each with its own --threads.")
    ],
    scheduler=Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use a running Dask cluster, like tcp://host:8786.")
    ],
)
