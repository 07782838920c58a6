"""CSV, TSV and their kin, as spreadsheets and scripts save them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from misheard.formats.syntax.cells import Cell
from misheard.formats.syntax.names import AUDIO_SUFFIX_PATTERN, is_audio_name
from misheard.limits import MOST_TEXT_CHARACTERS

DELIMITERS = "\t|,;"
_ANOTHER_ROW = re.compile(rf"(?:{AUDIO_SUFFIX_PATTERN})(?:[,;]|$)|[\t|]", re.I | re.M)
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum):?", re.I)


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
    rows = _quoted_rows(lines, first, delimiter) or [
        TableRow(number, split_cells(line, delimiter), line)
        for number, line in enumerate(lines[first:], first + 1)
    ]
    rows = [row for row in rows if any(row.cells)]
    if len(rows) > 2 and _TOTAL.fullmatch(rows[-1].cells[0]) and not any(map(is_audio_name, rows[-1].cells)):
        del rows[-1]
    header = rows[0] if has_header and rows else None
    # Tables that were joined end to end repeat their header.
    return Table(delimiter, header, [row for row in rows if not header or row.cells != header.cells])


def _quoted_rows(lines: Sequence[str], first: int, delimiter: str) -> list[TableRow] | None:
    """None if the quotes are not CSV's. Common Voice and LJSpeech have stray ones, which would swallow rows."""
    reader = _reader((line + "\n" for line in lines[first:]), delimiter)
    rows, done = [], first
    try:
        for cells in reader:
            end = first + reader.line_num  # type: ignore[attr-defined]
            if end > done + 1 and any(_ANOTHER_ROW.search(cell) for cell in cells if "\n" in cell):
                return None
            rows.append(TableRow(done + 1, [cell.strip() for cell in cells], "\n".join(lines[done:end])))
            done = end
    except csv.Error:
        return None
    return rows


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
