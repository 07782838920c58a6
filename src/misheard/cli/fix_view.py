"""What `fix` shows: a word diff, the doubts that are left, and the sums over a run. Marks do not need colour."""

import re
import shlex
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO

from rapidfuzz.distance import Indel
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from misheard.cli.messages import isolated, printable
from misheard.cli.terminal import clock, console, show_doubts, show_heading
from misheard.formats.corrections.changes import pieces
from misheard.formats.results.places import confidences
from misheard.html_text import percent
from misheard.records import Change, Result
from misheard.workflows.authors import Authors

_OLD, _NEW = "red", "bold green"


def show_fixed(result: Result, threshold: float) -> None:
    show_heading(result)
    console().print(Padding(Text.assemble(*_diff(result)), (1, 0, 1, 2), expand=False))
    table = Table(box=None, header_style="dim", pad_edge=False, padding=(0, 3, 0, 0))
    for title in ("time", "was", "now", "change is right"):
        table.add_column(title, justify="left" if title in ("was", "now") else "right")
    for change in result.changes or ():
        old, new = Text(_shown(change.old), _OLD), Text(_shown(change.new), _NEW)
        table.add_row(clock(change.start), old, new, percent(change.probability))
    if table.row_count:
        console().print(Padding(table, (0, 0, 1, 2), expand=False))
    show_doubts(result, threshold)


def _shown(text: str) -> str:
    return isolated(printable(text))


def _diff(result: Result) -> Iterator[tuple[str, str]]:
    """As `git diff --word-diff` writes it."""
    items, done, shift = result.text.split(), 0, 0
    parts: list[list[tuple[str, str]]] = []
    for change in result.changes or ():
        first, size = change.first + shift, len(change.new.split())
        parts += [[(printable(item), "")] for item in items[done:first]]
        parts.append(list(_change_diff(change)))
        done, shift = first + size, shift + size - (change.stop - change.first)
    parts += [[(printable(item), "")] for item in items[done:]]
    for number, part in enumerate(parts):
        yield " " * (number > 0), ""
        yield from part


def _change_diff(change: Change) -> Iterator[tuple[str, str]]:
    """Without spaces, a change holds a whole clause, of which little may differ."""
    olds, news = pieces(change.old), pieces(change.new)
    blocks = Indel.opcodes([piece[0] for piece in olds], [piece[0] for piece in news]).as_matching_blocks()
    old_at = new_at = 0
    parts = []
    for block in blocks:
        parts += [("[-{}-]", _OLD, olds[old_at : block.a]), ("{{+{}+}}", _NEW, news[new_at : block.b])]
        parts.append(("{}", "", news[block.b : block.b + block.size]))
        old_at, new_at = block.a + block.size, block.b + block.size
    for number, (form, style, own) in enumerate(part for part in parts if part[2]):
        text, start = own[0].string, own[0].start()
        yield " " * bool(number and re.match(r"\s", text[start - 1 : start])), ""
        yield form.format(_shown(text[start : own[-1].end()])), style


@dataclass
class Account:
    """`doubts` are the words and omissions that are still below `threshold`."""

    threshold: float
    texts: int = 0
    changed: int = 0
    changes: int = 0
    doubts: int = 0
    authors: Authors = field(default_factory=Authors)

    def add(self, result: Result) -> None:
        self.texts += 1
        self.changed += bool(result.changes)
        self.changes += len(result.changes or ())
        self.doubts += sum(chance < self.threshold for chance in confidences(result).values())
        self.authors.add(result)

    def tell(self, results: Path | None) -> None:
        """Without a file of `results`, standard output may be carrying them."""
        if not self.texts:
            return
        file = sys.stdout if results else sys.stderr
        self._tell_of_authors(file)
        among = f" in {self.changed:,} of {self.texts:,} transcripts" * (self.texts > 1)
        left = f"{_counted(self.doubts, 'doubt')} left"
        if self.doubts and results:
            left += f" for `misheard review {printable(shlex.quote(str(results)))}`"
        print(f"{_counted(self.changes, 'change')}{among}; {left}", file=file)

    def _tell_of_authors(self, file: TextIO) -> None:
        if authors := self.authors.worst_first():
            print(f"{'error rate':>10}{'texts':>9}{'words':>11}   author", file=file)
        for one in authors:
            print(f"{one.error_rate:10.1%}{one.texts:9,}{one.words:11,}   {_shown(one.name)}", file=file)


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
