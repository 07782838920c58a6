"""`misheard train`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from misheard.cli import options
from misheard.cli.messages import Skipped, complain
from misheard.training.options import TrainOptions

_TRAINING = options.Group(
    TrainOptions,
    lexicon=options.LexiconOption,
    language=options.optional(str, "CODE", "The corpus's language. Any but en and zh needs --lexicon."),
    base=Annotated[
        str | None, typer.Option("--from", metavar="MODEL", help="Adapt this model: en, zh or a folder.")
    ],
    noise=options.optional(Path, "CORPUS", "A manifest of sounds without speech, to mix in."),
    rough=Annotated[
        int,
        typer.Option(
            min=0, metavar="N", help="Also train on N copies of each clip with noise, echo or a bad line."
        ),
    ],
    epochs=Annotated[
        int, typer.Option(min=1, metavar="N", help="Passes over the clips and their altered copies.")
    ],
    threads=options.ThreadsOption,
)


def command(
    corpus: Annotated[
        Path, typer.Argument(metavar="CORPUS", help="A corpus of clips of up to 30 s, with text.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="A new folder for the model.")
    ],
    chosen: Annotated[TrainOptions, _TRAINING],
    hints: options.HintOptions,
) -> None:
    """Train a phone model for a new language or speaker."""
    from misheard.workflows.train import train_on_corpus

    skipped = Skipped()
    train_on_corpus(corpus, hints, output, chosen, lambda line: print(line, file=sys.stderr), skipped)
    if skipped.count:
        complain(f"{corpus}: the model was trained without the {skipped.count} clips named above")
        raise typer.Exit(1)
