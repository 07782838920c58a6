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
    typer.Option("--lexicon", metavar="FILE", help="Your own pronunciations, such as of names."),
]
QualityOption = Annotated[
    str,
    typer.Option(
        "--quality",
        metavar="fast|balanced|best",
        help="Trades speed for accuracy. Use best for noise and conversation.",
    ),
]
ThreadsOption = Annotated[
    int | None, typer.Option("--threads", min=1, metavar="N", help="Threads to use. By default, every core.")
]
ChannelOption = Annotated[
    int | None, typer.Option("--channel", min=1, metavar="N", help="Use only this channel, counting from 1.")
]
TextOption = Annotated[
    str | None, typer.Option(metavar="TEXT", help="The transcript itself, instead of a file.")
]
TrackOption = Annotated[
    int | None,
    typer.Option(
        "--track",
        min=1,
        metavar="N",
        help="Use this sound track of a video, counting from 1. By default, it is picked by language.",
    ),
]
OutputOption = Annotated[
    Path | None,
    typer.Option(
        "--output",
        "-o",
        metavar="FILE",
        help="Write the results to this file. Its suffix picks the format: .jsonl, .csv, .tsv, .ctm, "
        ".TextGrid, .srt, .vtt, .html, .txt (Audacity's labels) or .jsonl.gz (Lhotse's supervisions).",
    ),
]
MaxErrorOption = Annotated[
    float | None,
    typer.Option(
        "--max-error",
        metavar="SHARE",
        help="Set the threshold so that at most this share of accepted words is wrong, such as 0.01.",
    ),
]
StyleOption = Annotated[
    str | None,
    typer.Option(
        "--style",
        metavar="verbatim|clean|edited",
        help="What the text may leave out. By default, clean, which allows dropping fillers and repeats.",
    ),
]
FailBelowOption = Annotated[
    float | None,
    typer.Option(
        "--fail-below",
        min=0,
        max=1,
        metavar="P",
        help="Exit with status 3 if a whole text's confidence is below P.",
    ),
]


ContextOption = Annotated[
    int | None, typer.Option(metavar="L", help="For cc-gpp: the number of neighbours on each side.")
]
MatchesOption = Annotated[
    int | None, typer.Option(metavar="M", help="For cc-gpp: how many of the neighbours must match.")
]
HostOption = Annotated[
    str,
    typer.Option(
        metavar="ADDRESS", help="The address to listen on. One that other machines can reach needs a token."
    ),
]


@dataclass(frozen=True, kw_only=True)
class Run:
    """Where the work is done and where its results go. None of it changes a result."""

    output: OutputOption = None
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with a run that was stopped. Give the same -o.")
    ] = False
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace the output if it exists.")] = False
    fail_below: FailBelowOption = None
    threads: ThreadsOption = None
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Share the work among N processes.")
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
        model=optional(
            Path, "FOLDER", "Use a model from `misheard train`, or another Whisper or wav2vec2 model."
        ),
        language=LanguageOption,
        lexicon=LexiconOption,
        calibration=optional(
            str, "NAME|FILE", "A file from `misheard calibrate`, or `learners` to score learners' phones."
        ),
        threads=ThreadsOption,
        device=Annotated[str, typer.Option(metavar="cpu|cuda", help="Where the networks run.")],
        cache=optional(
            Path, "FOLDER", "Keep the networks' outputs here, so that the same audio is quicker next time."
        ),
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
        tier=optional(
            str, "NAME", "Which tier of a TextGrid or EAF file to read, or which ASS style or TTML language."
        ),
        encoding=optional(str, "NAME", "The encoding of text files, such as cp1250, if it is not detected."),
    ),
]
