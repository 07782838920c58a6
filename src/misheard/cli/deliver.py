"""Results to a file, a pipe or a terminal, and the exit status that they earn."""

import errno
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path

import typer

from misheard.batch.tally import Tally
from misheard.cli.messages import complain, warn
from misheard.errors import InputError, UsageError
from misheard.formats.results.jsonl import result_line
from misheard.formats.results.output import holds_one_recording, is_our_output, write_output
from misheard.records import Failure, Result


def check_output(output: Path | None, inputs: Sequence[Path | None]) -> None:
    """Call before any slow work."""
    if output is None:
        return
    if holds_one_recording(output) and output.is_dir():
        # The folder of an earlier run is written into again.
        if any(path and path.resolve().is_relative_to(output.resolve()) for path in inputs):
            raise UsageError(f"{output}: holds an input, which would be overwritten; give -o another name")
    else:
        check_not_an_input(output, inputs)
    if not output.absolute().parent.is_dir():
        raise InputError(f"{output}: cannot be written (its folder does not exist); make the folder first")


def check_not_an_input(output: Path, inputs: Sequence[Path | None]) -> None:
    if output.is_dir():
        raise UsageError(f"{output}: is a folder; give -o the name of a file")
    if output.exists() and any(path and path.exists() and output.samefile(path) for path in inputs):
        raise UsageError(f"{output}: is also an input, and would be overwritten; give -o another name")
    folders = (path.resolve() for path in inputs if path and path.is_dir())
    if output.is_file() and any(map(output.resolve().is_relative_to, folders)) and not is_our_output(output):
        raise UsageError(f"{output}: is a file of the corpus, and would be overwritten; give -o another name")


def deliver(
    results: Iterable[Result | Failure],
    output: Path | None,
    show: Callable[[Result], None],
    fail_below: float | None = None,
    threshold: float = 0.5,
) -> None:
    """`show` draws one result on a terminal, and files mark what is below `threshold`. Ends the command."""
    tally = Tally(threshold)
    send(reported(results, tally), output, show, threshold)
    exit_with(tally, fail_below)


def reported(
    results: Iterable[Result | Failure],
    tally: Tally,
    is_general: Callable[[str], bool] = lambda warning: False,
) -> Iterator[Result | Failure]:
    """Passes the results on, adding them up and telling of their errors and warnings. General ones are told once."""
    told = set()
    for result in results:
        tally.add(result)
        if isinstance(result, Failure):
            complain(result.error)
        else:
            for warning in result.warnings:
                if not is_general(warning):
                    warn(f"{result.audio_filepath or result.id}: {warning}")
                elif warning not in told:
                    told.add(warning)
                    warn(warning)
        yield result


def send(
    results: Iterable[Result | Failure], output: Path | None, show: Callable[[Result], None], threshold: float
) -> None:
    if output:
        write_output(output, results, threshold=threshold)
        return
    for result in results:
        if not sys.stdout.isatty():
            _pipe(result_line(result).encode())
        elif isinstance(result, Result):
            show(result)


def _pipe(line: bytes) -> None:
    try:
        sys.stdout.buffer.write(line)
        sys.stdout.buffer.flush()
    except OSError as error:
        if error.errno in (errno.EPIPE, errno.EINVAL):  # the second is how Windows tells of a closed pipe
            raise BrokenPipeError(errno.EPIPE, error.strerror) from None
        # Or Python would try the same bytes again as it exits, and complain in its own words.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise InputError(
            f"standard output: cannot be written ({error.strerror}); write the results to a file with -o"
        ) from None


def exit_with(tally: Tally, fail_below: float | None) -> None:
    raise typer.Exit(1 if tally.failed else 3 if tally.least_confidence < (fail_below or 0) else 0)
