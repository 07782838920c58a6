"""`misheard filter`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from misheard.batch.model_choice import ModelChoice
from misheard.cli import options


def command(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="A .jsonl file from `misheard verify`.")],
    corpus: Annotated[
        Path | None, typer.Argument(metavar="[CORPUS]", help="The corpus. Give it only if it has moved.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FOLDER",
            help="A new folder for kept/ and doubted/. Without it, the utterances are only counted.",
        ),
    ] = None,
    threshold: Annotated[
        float | None,
        typer.Option(
            min=0, max=1, metavar="P", help="Keep an utterance if its whole text's probability is at least P."
        ),
    ] = None,
    max_error: options.MaxErrorOption = None,
    *,
    choice: Annotated[ModelChoice, options.model_options("quality", "model", "language", "calibration")],
    hints: options.HintOptions,
) -> None:
    """Split a verified corpus into kept and doubted utterances."""
    from misheard.cli.messages import in_time_units, printable, warn
    from misheard.errors import InputError, UsageError
    from misheard.formats.corpora.layout import check_destination
    from misheard.formats.corpora.read import open_corpus
    from misheard.formats.results.jsonl import read_results
    from misheard.io.urls import located
    from misheard.records import Result
    from misheard.workflows import filter as sieve

    if threshold is not None and max_error is not None:
        raise UsageError("--max-error picks the threshold itself; drop it, or drop --threshold")
    if results.is_dir() or results.suffix.lower() in (".csv", ".tsv", ".ctm", ".html"):
        raise UsageError(
            f"{results}: is not a .jsonl file of results; "
            "make one with `misheard verify CORPUS -o results.jsonl`"
        )
    outcomes = read_results(results)
    done = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    if not done:
        raise InputError(
            f"{results}: holds no successful result; run `misheard verify` again, and read its errors"
        )
    keeps = sieve.text_rule(threshold)
    if max_error is not None:
        if any(result.measure for result in done):
            raise UsageError(
                f"{results}: holds a --measure, not probabilities; use --threshold instead of --max-error"
            )
        promise = choice.load().promise(max_error)
        print(printable(promise.describe()), file=sys.stderr)
        keeps = sieve.word_rule(promise.threshold)

    # Results that name no corpus are a manifest themselves.
    source = corpus or located(done[0].corpus or str(results))
    if not corpus and not source.exists():
        raise InputError(
            f"{source}: the corpus of {results} is no longer there; give its new path after RESULTS"
        )
    if output:
        check_destination(output, source)
    opened = open_corpus(source, hints)
    try:
        sides = sieve.split(opened.items, outcomes, keeps)
    except InputError as error:
        raise InputError(
            f"{source}: does not match {results}: {error}; give the options that `verify` had, or run it again"
        ) from None
    if output:
        sieve.write_sides(opened, sides, output)
    for name, side in sides.items():
        place = f"  {printable(str(output / name))}" if output else ""
        print(f"{name:8}{len(side.indices):9,} utterances {in_time_units(side.seconds)}{place}".rstrip())
    if unclear := sides["doubted"].unclear:
        print(f"{unclear:,} of the doubted would have been kept but for unclear words")
    if unchecked := sides["doubted"].unchecked:
        warn(f"{unchecked:,} doubted utterances failed or have no result; the durations leave them out")
    if not output:
        print("Nothing was written; add -o FOLDER to split the corpus.", file=sys.stderr)
