"""`misheard train`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from misheard.cli.messages import Skipped, complain
from misheard.cli.options import LexiconOption, ThreadsOption, with_hints
from misheard.formats.hints import Hints


@with_hints
def command(
    corpus: Annotated[
        Path, typer.Argument(metavar="CORPUS", help="A corpus of clips of up to 30 s, with text.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="A new folder for the model.")
    ],
    lexicon: LexiconOption = None,
    language: Annotated[
        str | None, typer.Option(metavar="CODE", help="en and zh have a lexicon; any other needs --lexicon.")
    ] = None,
    base: Annotated[
        str | None, typer.Option("--from", metavar="MODEL", help="Adapt this model: en, zh or a folder.")
    ] = None,
    noise: Annotated[
        Path | None, typer.Option(metavar="CORPUS", help="A manifest of sounds without speech, to mix in.")
    ] = None,
    rough: Annotated[
        int,
        typer.Option(
            min=0, metavar="N", help="Learn from N copies of each clip in babble, music, rooms and codecs."
        ),
    ] = 0,
    epochs: Annotated[int, typer.Option(min=1, help="Passes over the clips and their altered copies.")] = 6,
    threads: ThreadsOption = None,
    *,
    hints: Hints,
) -> None:
    """Train a phone network for any language, or adapt one to a speaker or corpus."""
    from misheard.workflows.train import TrainOptions, train_on_corpus

    skipped = Skipped()
    chosen = TrainOptions(
        lexicon=lexicon,
        language=language,
        base=base,
        noise=noise,
        rough=rough,
        epochs=epochs,
        threads=threads,
    )
    train_on_corpus(corpus, hints, output, chosen, lambda line: print(line, file=sys.stderr), skipped)
    if skipped.count:
        complain(f"{corpus}: the model was trained without the {skipped.count} clips named above")
        raise typer.Exit(1)
