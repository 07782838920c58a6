"""Results to a file, a pipe or a terminal, and the exit status that they earn."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import typer

from misheard.cli.messages import complain
from misheard.errors import InputError, UsageError
from misheard.formats.jsonl import result_line
from misheard.formats.writers.output import holds_one_recording, is_our_output, write_output
from misheard.records import Failure, Result


def check_output(output: Path | None, inputs: Sequence[Path | None]) -> None:
    """Call before any slow work."""
    if output is None:
        return
    if holds_one_recording(output) and output.is_dir():
        # The folder of an earlier run is written into again.
        if any(path and path.resolve().is_relative_to(output.resolve()) for path in inputs):
            raise UsageError(f"{output}: holds an input; give -o another name")
    else:
        check_not_an_input(output, inputs)
    if not output.absolute().parent.is_dir():
        raise InputError(f"{output}: cannot be written (its folder does not exist); make the folder first")


def check_not_an_input(output: Path, inputs: Sequence[Path | None]) -> None:
    if output.is_dir():
        raise UsageError(f"{output}: is a folder; give -o the name of a file")
    if output.exists() and any(path and path.exists() and output.samefile(path) for path in inputs):
        raise UsageError(f"{output}: is also an input; give -o another name")
    folders = (path.resolve() for path in inputs if path and path.is_dir())
    if output.is_file() and any(map(output.resolve().is_relative_to, folders)) and not is_our_output(output):
        raise UsageError(f"{output}: is a file of the corpus; give -o another name")


def deliver(
    results: Iterable[Result | Failure],
    output: Path | None,
    show: Callable[[Result], None],
    fail_below: float | None = None,
    threshold: float = 0.5,
) -> None:
    """`show` draws one result on a terminal, and files mark what is below `threshold`. Ends the command."""
    failed = doubted = False

    def watched() -> Iterator[Result | Failure]:
        nonlocal failed, doubted
        for result in results:
            if isinstance(result, Failure):
                failed = True
                complain(result.error)
            else:
                doubted |= fail_below is not None and result.confidence < fail_below
                for warning in result.warnings:
                    complain(f"{result.audio_filepath or result.id}: {warning}", "warning")
            yield result

    if output:
        write_output(output, watched(), threshold=threshold)
    else:
        for result in watched():
            if not sys.stdout.isatty():
                sys.stdout.buffer.write(result_line(result).encode())
                sys.stdout.buffer.flush()
            elif isinstance(result, Result):
                show(result)
    raise typer.Exit(1 if failed else 3 if doubted else 0)
