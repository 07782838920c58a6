"""Options that the `misheard lattice` commands share."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer


def _between(least: float, most: float) -> Callable[[float | None], float | None]:
    def check(value: float | None) -> float | None:
        if value is not None and (math.isnan(value) or not least <= value <= most):
            raise typer.BadParameter(f"give a number from {least:g} to {most:g}")
        return value

    return check


def _number(name: str, least: float, most: float, text: str) -> object:
    return typer.Option(name, metavar="X", callback=_between(least, most), help=text)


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
    str | None, typer.Option("--format", metavar="slf|kaldi|dot", help="For a folder, or another suffix.")
]
Words = Annotated[Path | None, typer.Option("--words", metavar="FILE", help="Kaldi's words.txt.")]
FrameSeconds = Annotated[
    float, _number("--frame-seconds", 0.001, 1, "The length of Kaldi's frames: 0.03 for chain models.")
]
NodeTimes = Annotated[
    str | None,
    typer.Option("--node-times", metavar="start|end", help="Which end of its word an SLF node's time marks."),
]
AcousticWeight = Annotated[
    float | None,
    _number("--acoustic-weight", 1e-6, 1e3, "The weight of acoustic scores, in place of the file's."),
]
LanguageWeight = Annotated[
    float | None, _number("--language-weight", 0, 1e3, "The weight of language scores.")
]
Penalty = Annotated[
    float | None, _number("--penalty", -1e6, 1e6, "Added for each word, after those weights.")
]
SearchBeam = Annotated[
    float | None, _number("--beam", 0.01, 50, "Keep paths within this log score of the best.")
]
PruneBeam = Annotated[
    float, _number("--beam", 0, 1e9, "Keep paths within this weighted log score of the best.")
]
Threshold = Annotated[float | None, _number("--threshold", 0, 1, "Doubt what is below this.")]
Lm = Annotated[
    Path | None, typer.Option("--lm", metavar="FILE", help="An ARPA model, for lattices of words.")
]
Text = Annotated[str | None, typer.Option("--text", metavar="TEXT", help="The text to compare.")]
Phones = Annotated[
    str | None, typer.Option("--phones", metavar="PHONES", help="Its phones, with | between words.")
]
Texts = Annotated[
    Path | None,
    typer.Option(
        "--texts", metavar="FILE", help="A text for each lattice's id: a manifest, or Kaldi's `text`."
    ),
]
