"""`misheard review`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from misheard.batch.model_choice import ModelChoice
from misheard.cli import options
from misheard.cli.messages import complain, printable, warn
from misheard.errors import UsageError
from misheard.formats.hints import Hints

if TYPE_CHECKING:
    from misheard.review.state import Review


def command(
    results: Annotated[
        Path, typer.Argument(metavar="RESULTS", help="A .jsonl file from verify, fix or transcribe.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FOLDER|FILE.html",
            help="Instead of opening the page, export the corrected transcripts or write a report.",
        ),
    ] = None,
    threshold: Annotated[
        float, typer.Option(min=0, max=1, metavar="P", help="Doubt a word whose probability is below P.")
    ] = 0.5,
    host: options.HostOption = "127.0.0.1",
    port: Annotated[
        int, typer.Option(metavar="N", help="The port to listen on. By default, any free one.")
    ] = 0,
    token: Annotated[
        str | None,
        typer.Option(
            "--token", metavar="TEXT", envvar="MISHEARD_TOKEN", help="A secret that every visitor must give."
        ),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    *,
    choice: Annotated[ModelChoice, options.model_options("model", "language")],
    hints: options.HintOptions,
) -> None:
    """Listen to the doubts and correct them, in your browser."""
    if output is not None:
        _write(results, output, threshold, hints)
        return
    try:
        from misheard.review.app import launch, make_app
    except ModuleNotFoundError as error:
        if error.name not in ("starlette", "uvicorn"):
            raise
        raise UsageError(
            "the review page needs the `serve` extra; run: pip install 'misheard[serve]'"
        ) from None
    from misheard.acoustic.networks import Networks
    from misheard.acoustic.runtime import Runtime
    from misheard.review.journal import held_alone
    from misheard.review.opening import Opening
    from misheard.review.sound import Sound
    from misheard.web.access import Access
    from misheard.web.address import bind

    address, networks = bind(host, port), Networks(choice.model, choice.language, Runtime())
    access = Access.of(address, token)
    with held_alone(results):
        opening = Opening(results)
        print(f"decisions: {printable(str(opening.review.journal))}", file=sys.stderr)
        _warn_of_unused(opening.review)
        app = make_app(opening, Sound(networks), hints, threshold)
        launch(app, opening, address, access, not no_browser, _warn_of_unused)


def _opened(results: Path) -> "Review":
    from misheard.review.state import Review

    _warn_of_unused(review := Review(results))
    return review


def _warn_of_unused(review: "Review") -> None:
    if review.results.is_whole and (failed := len(review.results.failures)):
        warn(
            f"{review.results.path}: {failed:,} of its utterances failed, and cannot be reviewed; "
            "their `error` fields say why"
        )
    if review.stale:
        warn(
            f"{review.journal}: {review.stale:,} of its decisions are about other texts, and are not used; "
            "decide those words again"
        )


def _write(results: Path, output: Path, threshold: float, hints: Hints) -> None:
    from misheard.cli.deliver import check_output

    if output.suffix.lower() == ".html":
        from misheard.review.report import write_report

        check_output(output, [results])
        write_report(_opened(results), output, threshold)
        return
    from misheard.formats.results.output import is_output_name
    from misheard.review.export import export

    if is_output_name(output):
        raise UsageError(
            f"{output}: review exports a folder of transcripts, not one file; give -o a new folder, or a .html file"
        )
    done = export(_opened(results), output, hints)
    print(f"{done.corrected:,} corrected, in {printable(str(done.folder))}")
    for problem in done.problems:
        complain(problem)
    raise typer.Exit(1 if done.problems else 0)
