"""What the `misheard lattice` commands do around their work: inputs, failures, output and exit status."""

import json
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import typer

from misheard.cli.deliver import check_not_an_input
from misheard.cli.messages import complain, printable
from misheard.errors import InputError, UsageError
from misheard.formats.lattices.files import (
    Reading,
    lattice_files,
    output_format,
    read_lattices,
    write_lattices,
)
from misheard.formats.lattices.kaldi import KALDI_WEIGHTS
from misheard.formats.lattices.slf import NodeTimes
from misheard.lattice.lattice import Lattice
from misheard.records import Failure
from misheard.tasks.lattices.text import with_rates

Item = TypeVar("Item")


def reading_of(
    words: Path | None,
    frame_seconds: float,
    node_times: str | None,
    acoustic: float | None,
    language: float | None,
    penalty: float | None,
) -> Reading:
    if node_times not in (None, "start", "end"):
        raise UsageError(f"unknown --node-times {node_times!r}; use start or end")
    return Reading(words, frame_seconds, cast(NodeTimes | None, node_times), acoustic, language, penalty)


def for_each(
    paths: Sequence[Path], reading: Reading, work: Callable[[Lattice], Item]
) -> Iterator[Item | Failure]:
    for lattice in read_lattices(lattice_files(paths), reading):
        try:
            yield lattice if isinstance(lattice, Failure) else work(lattice)
        except InputError as error:
            assert isinstance(lattice, Lattice)
            yield Failure(id=lattice.name, error=f"{lattice.name}: {error}")


class Run:
    """Reports each failure as it comes, and remembers it for the exit status."""

    def __init__(self) -> None:
        self._failed = False
        self._totals: Counter[str] = Counter()

    def fail(self, cause: str) -> None:
        self._failed = True
        complain(cause)

    def good(self, items: Iterable[Item | Failure]) -> Iterator[Item]:
        for item in items:
            if isinstance(item, Failure):
                self.fail(item.error)
            else:
                yield item

    def save(
        self,
        lattices: Iterable[Lattice | Failure],
        output: Path,
        form: str | None,
        reading: Reading,
        inputs: Sequence[Path | None],
    ) -> None:
        form = output_format(output, form)
        scales = set()

        def noted(lattice: Lattice) -> Lattice:
            scales.add(f"{lattice.weights.acoustic:.4g}")
            return lattice

        check = partial(check_not_an_input, inputs=inputs)
        write_lattices(map(noted, self.good(lattices)), output, form, reading, check)
        if form == "kaldi" and scales - {f"{KALDI_WEIGHTS.acoustic:.4g}"}:
            scale = " or ".join(sorted(scales))
            complain(
                f"{output}: Kaldi's format holds no weights; read it with --acoustic-weight {scale}", "note"
            )

    def count(self, statistics: dict[str, Any]) -> None:
        self._totals.update({"lattices": 1})
        counts = ("spoken_arcs", "symbols", "oracle_edits") if "symbols" in statistics else ()
        self._totals.update({key: statistics[key] for key in ("arcs", *counts)})

    def end(self) -> None:
        if totals := with_rates(dict(self._totals)):
            line = f"{totals['lattices']:,} lattice{'s' * (totals['lattices'] != 1)}, {totals['arcs']:,} arcs"
            if "density" in totals:
                line += (
                    f"; density {totals['density']:g}; oracle error {totals['oracle_error']:.2%} "
                    f"({totals['oracle_edits']:,} of {totals['symbols']:,})"
                )
            print(line, file=sys.stderr)
        raise typer.Exit(int(self._failed))


def print_row(row: dict[str, Any]) -> None:
    """JSON Lines for a pipe, and names with their values for a terminal."""
    if sys.stdout.isatty():
        print(
            printable(
                "  ".join(
                    f"{value}" if key in ("id", "text") else f"{key} {value}" for key, value in row.items()
                )
            )
        )
    else:
        sys.stdout.buffer.write(
            json.dumps(row, ensure_ascii=False).encode("utf-8", "backslashreplace") + b"\n"
        )
