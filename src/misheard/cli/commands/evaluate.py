"""`misheard evaluate`."""

import json
import re
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from misheard.cli.messages import complain, warn
from misheard.cli.options import Group
from misheard.errors import UsageError
from misheard.io.files import write_text

_MOST_NAMED = 10


@dataclass(frozen=True)
class _Scoring:
    kind: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="What is scored: verify, transcribe, phones or commands. By default, it is detected.",
        ),
    ] = None
    language: Annotated[
        str, typer.Option(metavar="CODE", help="The language of results that do not name their own.")
    ] = "en"
    threshold: Annotated[
        float | None,
        typer.Option(
            metavar="P",
            help="Reject a confidence below P. By default, 0.5, or the verdicts of `misheard listen`.",
        ),
    ] = None
    acceptance: Annotated[
        float,
        typer.Option(
            metavar="SHARE", help="Report recall and accuracy with this share of items left unreviewed."
        ),
    ] = 0.9
    balanced: Annotated[
        bool, typer.Option("--balanced", help="Score as many right items as wrong ones, drawn at random.")
    ] = False
    resamples: Annotated[int, typer.Option(metavar="N", help="Bootstrap resamples; 0 for no intervals.")] = (
        1000
    )
    characters: Annotated[
        bool, typer.Option("--characters", help="With STM: score non-ASCII text by character.")
    ] = False
    optional_words: Annotated[
        bool, typer.Option("--optional-words", help="With STM: a word in (brackets) may be left out.")
    ] = False


def command(
    labelled: Annotated[Path, typer.Argument(help="A manifest with labels, or an STM or CTM reference.")],
    results: Annotated[Path, typer.Argument(help="The results to score: JSON Lines or CTM.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the report to this .json file."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the curves in this .png, .svg or .pdf file.")
    ] = None,
    *,
    scoring: Annotated[_Scoring, Group(_Scoring)],
) -> None:
    """Score confidences against known errors."""
    if output is not None:
        _check_output(output, labelled, results)
    if plot is not None:
        from misheard.plots.figure import check_plot

        check_plot(plot)

    from misheard.workflows.evaluate import evaluate

    report = evaluate(labelled, results, **asdict(scoring))
    if output is not None:
        write_text(output, _as_json(report))
    elif sys.stdout.isatty():
        from misheard.cli.evaluation_tables import print_report

        print_report(report)
    else:
        sys.stdout.write(_as_json(report))
    _warn(report, labelled, results)
    if plot is not None:
        from misheard.plots.curves import plot_report

        plot_report(report, plot)
    if any(report["records"][key] for key in ("failed", "unusable", "missing")):
        raise typer.Exit(1)


def _check_output(output: Path, *inputs: Path) -> None:
    if output.suffix.lower() != ".json":
        raise UsageError(f"{output}: a report is written as JSON; end the name with .json")
    if output.resolve() in (path.resolve() for path in inputs):
        raise UsageError(f"{output}: is also an input; name another file for the report")


def _as_json(report: dict[str, Any]) -> str:
    """Indented, but with each list of numbers on one line."""
    text = json.dumps(report, indent=2, allow_nan=False)
    return re.sub(r"\[\n[-+\d\s.,enul]+\]", lambda found: json.dumps(json.loads(found[0])), text) + "\n"


def _warn(report: dict[str, Any], labelled: Path, results: Path) -> None:
    from misheard.evaluation.pairing import some

    records = report["records"]
    for note in report["notes"]:
        complain(note, "note")
    if names := records["unlabelled"]:
        warn(f"{labelled}: has no labels for {some(names)}; not scored")
    if names := records["missing"]:
        complain(f"{results}: has no result for {some(names)}; not scored")
    failures = records["failed"] + records["unusable"]
    for failure in failures[:_MOST_NAMED]:
        complain(f"{failure['id']} is not scored: {failure['error']}")
    if len(failures) > _MOST_NAMED:
        complain(
            f"{len(failures) - _MOST_NAMED:,} more records are not scored; the JSON report names them all"
        )
