"""CSV, TSV and their kin, as spreadsheets and scripts save them."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from misheard.formats.syntax.cells import Cell
from misheard.formats.syntax.names import AUDIO_SUFFIX_PATTERN, is_audio_name
from misheard.limits import MOST_TEXT_CHARACTERS

DELIMITERS = "\t|,;"
_ANOTHER_ROW = re.compile(rf"(?:{AUDIO_SUFFIX_PATTERN})(?:[,;]|$)|[\t|]", re.I | re.M)
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum):?", re.I)

Lines = Callable[[], Iterable[str]]
"""Gives a file's lines from its start, each time that it is called."""


@dataclass(frozen=True, slots=True)
class TableRow:
    line: int
    cells: list[str]
    raw: str


@dataclass(frozen=True)
class Table:
    delimiter: str
    header: TableRow | None
    rows: list[TableRow]

    def line_of(self, cells: Sequence[str]) -> str:
        line = io.StringIO()
        csv.writer(line, delimiter=self.delimiter, lineterminator="\n").writerow(cells)
        return line.getvalue()


def table_from(lines: Sequence[str], first: int, delimiter: str, has_header: bool) -> Table:
    rows = list(row_reader(lambda: lines, first, delimiter, has_header)())
    return Table(delimiter, rows[0], rows[1:]) if has_header and rows else Table(delimiter, None, rows)


def row_reader(
    lines: Lines, first: int, delimiter: str, has_header: bool
) -> Callable[[], Iterator[TableRow]]:
    """Gives the rows from the line with index `first` on, any header first, without holding them."""
    is_quoted = _is_quoted(islice(lines(), first, None), delimiter)

    def read() -> Iterator[TableRow]:
        numbered = islice(enumerate(lines(), 1), first, None)
        plain = (TableRow(number, split_cells(line, delimiter), line) for number, line in numbered)
        rows = _quoted_rows(numbered, delimiter) if is_quoted else plain
        header = None
        for row in _without_total(row for row in rows if any(row.cells)):
            if row.cells != header:  # tables that were joined end to end repeat it
                yield row
            header = header or (row.cells if has_header else None)

    return read


def _without_total(rows: Iterator[TableRow]) -> Iterator[TableRow]:
    yield from islice(rows, 2)
    last = next(rows, None)
    if last is None:
        return
    for row in rows:
        yield last
        last = row
    if not _TOTAL.fullmatch(last.cells[0]) or any(map(is_audio_name, last.cells)):
        yield last


def _is_quoted(lines: Iterable[str], delimiter: str) -> bool:
    """Whether the quotes are CSV's. Common Voice and LJSpeech have stray ones, which would swallow rows."""
    try:
        rows = _reader((line + "\n" for line in lines), delimiter)
        return not any("\n" in cell and _ANOTHER_ROW.search(cell) for cells in rows for cell in cells)
    except csv.Error:
        return False


def _quoted_rows(numbered: Iterable[tuple[int, str]], delimiter: str) -> Iterator[TableRow]:
    taken: list[tuple[int, str]] = []

    def fed() -> Iterator[str]:
        for number, line in numbered:
            taken.append((number, line))
            yield line + "\n"

    for cells in _reader(fed(), delimiter):
        yield TableRow(taken[0][0], [cell.strip() for cell in cells], "\n".join(line for _, line in taken))
        taken.clear()


def split_cells(line: str, delimiter: str) -> list[str]:
    cells = None
    if '"' in line:
        for attempt in (line, re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)):
            try:
                cells = next(_reader(iter([attempt]), delimiter))
                break
            except csv.Error:
                continue
    return [cell.strip() for cell in cells or line.split(delimiter)]


def _reader(lines: Iterator[str], delimiter: str) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), MOST_TEXT_CHARACTERS))
    return csv.reader(lines, delimiter=delimiter, strict=True, skipinitialspace=True)


def table_cells(raw: str, delimiter: str = "") -> Iterator[Cell]:
    first = raw.partition("\n")[0]
    delimiter = delimiter or next((one for one in "\t|" if one in first), max(",;", key=first.count))
    mark = re.escape(delimiter)
    # Tables split by tabs or bars have stray quotes, and seldom true ones around a line break.
    is_plain = delimiter in "\t|"
    inner = r'[^"\n]' if is_plain else '[^"]'
    cell = rf'(?:^|(?<={mark})) *+(?:"((?:{inner}|"")*+)"(?= *(?:{mark}|$))|([^{mark}\n]*))'

    def quoted(text: str) -> str:
        return '"' + text.replace('"', '""') + '"'

    def bare(text: str) -> str:
        return quoted(text) if delimiter in text or ('"' in text and not is_plain) else text

    for found in re.finditer(cell, raw, re.M):
        if found[1] is None:
            yield Cell(*found.span(2), found[2], bare)
        else:
            yield Cell(found.start(1) - 1, found.end(), found[1].replace('""', '"'), quoted)
