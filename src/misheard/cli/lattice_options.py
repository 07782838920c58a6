"""Options that the `misheard lattice` commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from misheard.cli.options import Group
from misheard.errors import UsageError

if TYPE_CHECKING:
    from misheard.formats.lattices.files import Reading


def _number(least: float, most: float, text: str) -> object:
    def check(value: float | None) -> float | None:
        if value is not None and not least <= value <= most:  # so NaN is refused too
            raise typer.BadParameter(f"give a number from {least:g} to {most:g}")
        return value

    return typer.Option(metavar="X", callback=check, help=text)


Lattices = Annotated[
    list[Path],
    typer.Argument(metavar="LATTICE...", help="SLF or Kaldi text files, gzipped or not, or folders."),
]
Output = Annotated[
    Path,
    typer.Option(
        "--output", "-o", metavar="OUT", help="A .slf, .ark or .dot file, with .gz if wanted, or a folder."
    ),
]
Format = Annotated[
    str | None,
    typer.Option(
        "--format", metavar="slf|kaldi|dot", help="The format, if -o is a folder or has another suffix."
    ),
]
SearchBeam = Annotated[float | None, _number(0.01, 50, "Keep paths within this log score of the best.")]
PruneBeam = Annotated[float, _number(0, 1e9, "Keep paths within this weighted log score of the best.")]
Threshold = Annotated[float | None, _number(0, 1, "Doubt a word whose measure is below this.")]
Lm = Annotated[
    Path | None, typer.Option(metavar="FILE", help="An ARPA language model, to get words, not phones.")
]
Text = Annotated[str | None, typer.Option("--text", metavar="TEXT", help="The text to compare.")]
Phones = Annotated[
    str | None, typer.Option("--phones", metavar="PHONES", help="The text's phones, with | between words.")
]
Texts = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A text for each lattice's id: a manifest, or Kaldi's `text`."),
]


def _reading(
    words: Annotated[Path | None, typer.Option(metavar="FILE", help="Kaldi's words.txt.")] = None,
    frame_seconds: Annotated[
        float, _number(0.001, 1, "The length of Kaldi's frames: 0.03 for chain models.")
    ] = 0.01,
    node_times: Annotated[
        str | None, typer.Option(metavar="start|end", help="Which end of its word an SLF node's time marks.")
    ] = None,
    acoustic_weight: Annotated[
        float | None, _number(1e-6, 1e3, "The weight of acoustic scores, in place of the file's.")
    ] = None,
    language_weight: Annotated[float | None, _number(0, 1e3, "The weight of language scores.")] = None,
    penalty: Annotated[float | None, _number(-1e6, 1e6, "Added for each word, after those weights.")] = None,
) -> "Reading":
    from misheard.formats.lattices.files import Reading

    if node_times not in (None, "start", "end"):
        raise UsageError(f"unknown --node-times {node_times!r}; use start or end")
    return Reading(words, frame_seconds, node_times, acoustic_weight, language_weight, penalty)


WeightedReading = Annotated["Reading", Group(_reading)]
PlainReading = Annotated["Reading", Group(_reading, "words", "frame_seconds", "node_times")]
