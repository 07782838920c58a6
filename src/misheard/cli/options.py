"""Options that several commands share, and the way for several to arrive as one object."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from misheard.batch.model_choice import ModelChoice
from misheard.formats.hints import Hints

Command = Callable[..., None]


class Group:
    """In a parameter's annotation, stands for the parameters of `make`, whose result the command then gets.

    `names` picks and orders them. `annotations` make options of those that `make` does not describe as such.
    """

    def __init__(self, make: Callable[..., object], *names: str, **annotations: object) -> None:
        own = signature(make).parameters
        self.make = make
        self.options = [
            own[name].replace(annotation=annotations.get(name, own[name].annotation)) for name in names or own
        ]


def expanded(command: Command) -> Command:
    """The command as typer must see it, with each group's options in the group's place."""
    groups: dict[str, Group] = {}
    flat: list[Parameter] = []
    for parameter in signature(command).parameters.values():
        mark = get_args(parameter.annotation)[-1]
        if isinstance(mark, Group):
            groups[parameter.name] = mark
        flat += mark.options if isinstance(mark, Group) else [parameter]

    @wraps(command)
    def run(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group.make(**{option.name: given.pop(option.name) for option in group.options})
        command(**given)

    run.__signature__ = Signature([one.replace(kind=one.KEYWORD_ONLY) for one in flat])  # type: ignore[attr-defined]
    run.__annotations__ = {one.name: one.annotation for one in flat}
    return run


LanguageOption = Annotated[
    str | None,
    typer.Option(
        "--language",
        metavar="CODE",
        help="A code or name, such as pt-BR or German. By default, it is detected.",
    ),
]
LexiconOption = Annotated[
    Path | None,
    typer.Option("--lexicon", metavar="FILE", help="Pronunciations that replace the model's own."),
]
QualityOption = Annotated[
    str, typer.Option("--quality", metavar="fast|balanced|best", help="How many networks give an opinion.")
]
ThreadsOption = Annotated[
    int | None, typer.Option("--threads", min=1, metavar="N", help="Threads to use. By default, every core.")
]
ChannelOption = Annotated[
    int | None, typer.Option("--channel", min=1, metavar="N", help="Use only this channel, counting from 1.")
]
TextOption = Annotated[str | None, typer.Option(metavar="TEXT", help="The text itself, in place of a file.")]
TrackOption = Annotated[
    int | None,
    typer.Option(
        "--track",
        min=1,
        metavar="N",
        help="Use this sound track, counting from 1. By default, the language's.",
    ),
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
StyleOption = Annotated[
    str | None,
    typer.Option(
        "--style",
        metavar="verbatim|clean|edited",
        help="What the text may leave out. Clean, the default, forgives fillers, repeats and cut-off words.",
    ),
]
FailBelowOption = Annotated[
    float | None,
    typer.Option(
        "--fail-below", min=0, max=1, metavar="P", help="Exit 3 if a result's confidence is below P."
    ),
]


ContextOption = Annotated[int | None, typer.Option(metavar="L", help="The context of cc-gpp, on each side.")]
MatchesOption = Annotated[int | None, typer.Option(metavar="M", help="How much of that context must match.")]
HostOption = Annotated[str, typer.Option(metavar="ADDRESS", help="Any but loopback needs a token.")]


@dataclass(frozen=True, kw_only=True)
class Run:
    """Where the work is done and where its results go. None of it changes a result."""

    output: OutputOption = None
    resume: Annotated[bool, typer.Option("--resume", help="Finish the run that was writing to -o.")] = False
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace what is at -o.")] = False
    fail_below: FailBelowOption = None
    threads: ThreadsOption = None
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Use N processes, each with its own --threads.")
    ] = None
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use a running Dask cluster, like tcp://host:8786.")
    ] = None


def optional(kind: type, metavar: str, help: str) -> Any:
    return Annotated[kind | None, typer.Option(metavar=metavar, help=help)]


def model_options(*names: str) -> Group:
    """Each command offers those of a `ModelChoice` that matter to it."""
    return Group(
        ModelChoice,
        *names,
        quality=QualityOption,
        model=optional(Path, "FOLDER", "A model from `misheard train`, or a Whisper or wav2vec2 one."),
        language=LanguageOption,
        lexicon=LexiconOption,
        calibration=optional(str, "NAME|FILE", "`learners`, or a calibration file."),
        threads=ThreadsOption,
        device=Annotated[str, typer.Option(metavar="cpu|cuda", help="Where the networks run.")],
        cache=optional(Path, "FOLDER", "Keep the networks' outputs here, to check the audio again."),
    )


RunOptions = Annotated[Run, Group(Run)]
ModelOptions = Annotated[
    ModelChoice, model_options("quality", "model", "language", "lexicon", "calibration", "device", "cache")
]
HintOptions = Annotated[
    Hints,
    Group(
        Hints,
        audio_column=optional(str, "NAME", "The column of a table that names the recordings."),
        text_column=optional(str, "NAME", "The column of a table that holds the texts."),
        tier=optional(str, "NAME", "The tier, ASS style or TTML language that holds the text."),
        encoding=optional(str, "NAME", "The code page of text files, such as cp1250 or big5."),
    ),
]
