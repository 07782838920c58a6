"""What the `misheard lattice` commands do around their work: inputs, failures, output and exit status."""

import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from misheard.batch.outcome import usable
from misheard.cli.deliver import check_not_an_input
from misheard.cli.messages import Skipped, complain, printable
from misheard.errors import InputError
from misheard.formats.lattices.files import (
    Reading,
    lattice_files,
    output_format,
    read_lattices,
    write_lattices,
)
from misheard.formats.lattices.kaldi import KALDI_WEIGHTS
from misheard.lattice.lattice import Lattice
from misheard.records import Failure
from misheard.tasks.lattices.text import with_rates

Item = TypeVar("Item")


def for_each(
    paths: Sequence[Path], reading: Reading, work: Callable[[Lattice], Item]
) -> Iterator[Item | Failure]:
    for lattice in read_lattices(lattice_files(paths), reading):
        try:
            yield lattice if isinstance(lattice, Failure) else work(lattice)
        except InputError as error:
            assert isinstance(lattice, Lattice)
            yield Failure(id=lattice.name, error=f"{lattice.name}: {error}")


def rewrite(
    paths: Sequence[Path],
    reading: Reading,
    change: Callable[[Lattice], Lattice],
    output: Path,
    form: str | None,
) -> None:
    """Ends the command."""
    skipped, files = Skipped(), lattice_files(paths)
    save(usable(for_each(files, reading, change), skipped), output, form, reading, [*files, reading.words])
    skipped.exit()


def save(
    lattices: Iterable[Lattice],
    output: Path,
    form: str | None,
    reading: Reading,
    inputs: Sequence[Path | None],
) -> None:
    form, scales = output_format(output, form), set()

    def noted(lattice: Lattice) -> Lattice:
        scales.add(f"{lattice.weights.acoustic:.4g}")
        return lattice

    write_lattices(map(noted, lattices), output, form, reading, partial(check_not_an_input, inputs=inputs))
    if form == "kaldi" and scales - {f"{KALDI_WEIGHTS.acoustic:.4g}"}:
        scale = " or ".join(sorted(scales))
        complain(
            f"{output}: Kaldi's format holds no weights; when you read this file, give --acoustic-weight {scale}",
            "note",
        )


def print_totals(rows: Sequence[dict[str, Any]]) -> None:
    """`rows` are from `statistics`. The rates are of those lattices that have a text."""
    line = f"{len(rows):,} lattice{'s' * (len(rows) != 1)}, {sum(row['arcs'] for row in rows):,} arcs"
    counts = ("spoken_arcs", "symbols", "oracle_edits")
    totals = with_rates({key: sum(row[key] for row in rows if "symbols" in row) for key in counts})
    if "density" in totals:
        line += (
            f"; density {totals['density']:g}; oracle error {totals['oracle_error']:.2%} "
            f"({totals['oracle_edits']:,} of {totals['symbols']:,})"
        )
    if rows:
        print(line, file=sys.stderr)


def print_row(row: dict[str, Any]) -> None:
    """JSON Lines for a pipe, and names with their values for a terminal."""
    if sys.stdout.isatty():
        shown = (f"{value}" if key in ("id", "text") else f"{key} {value}" for key, value in row.items())
        print(printable("  ".join(shown)))
    else:
        line = json.dumps(row, ensure_ascii=False) + "\n"
        sys.stdout.buffer.write(line.encode("utf-8", "backslashreplace"))
