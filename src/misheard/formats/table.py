"""CSV, TSV and their kin, as spreadsheets and scripts save them."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.audio_paths import AUDIO_SUFFIXES, is_audio_name
from misheard.limits import MOST_TEXT_CHARACTERS

DELIMITERS = "\t|,;"
_OPENING_LINES = 40
_SUFFIX = "|".join(map(re.escape, AUDIO_SUFFIXES))
_ANOTHER_ROW = re.compile(rf"(?:{_SUFFIX})(?:[,;]|$)|[\t|]", re.I | re.M)
_FILE_THEN_WORDS = re.compile(rf"[^\s,;|]+(?:{_SUFFIX}) ++[^\t,;|]", re.I)
_TOTAL = re.compile(r"(?:grand )?(?:totals?|sum):?", re.I)
_BARE_NAME = re.compile(r"[\w./\\-]+")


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


def parse_table(text: str, path: Path, is_heading: Callable[[str], bool]) -> Table:
    """Whatever stands above the header is a title. `is_heading` knows the names of columns."""
    lines = text.split("\n")
    if all(_FILE_THEN_WORDS.match(line) for line in lines[:_OPENING_LINES] if line.strip()):
        lines = [re.sub(r"(?<=\S) +", "\t", line, count=1) for line in lines]
    delimiter, first, has_header = _opening(lines, path, is_heading)
    return table_from(lines, first, delimiter, has_header)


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


def _opening(lines: Sequence[str], path: Path, is_heading: Callable[[str], bool]) -> tuple[str, int, bool]:
    """The delimiter, the index of the table's first line, and whether that is a header."""
    filled = [(index, line) for index, line in enumerate(lines[:1000]) if line.strip(' "' + DELIMITERS)]
    filled = filled[:_OPENING_LINES]
    best: tuple[int, str, int] | None = None
    for place, (index, line) in enumerate(filled):
        splits = {delimiter: split_cells(line, delimiter) for delimiter in DELIMITERS}
        by_width = sorted(splits.items(), key=lambda split: len(split[1]) == 1)
        if delimiter := _row_delimiter(by_width, is_heading):
            if best:
                break
            above = split_cells(filled[place - 1][1], delimiter) if place else []
            headed = sum(map(bool, above)) >= max(sum(map(bool, splits[delimiter])), 2)
            headed &= not any(cell.startswith("#") for cell in above[:1])
            return delimiter, filled[place - 1][0] if headed else index, headed
        for delimiter, cells in by_width:
            if (known := sum(map(is_heading, cells))) and (not best or known > best[0]):
                best = known, delimiter, index
    if best is None:
        raise InputError(
            f"{path}: is not a corpus: no column names recordings; for a table, give --audio-column, "
            "and for a transcript, name its recording before it"
        )
    return best[1], best[2], True


def _row_delimiter(splits: Sequence[tuple[str, list[str]]], is_heading: Callable[[str], bool]) -> str | None:
    """The delimiter by which a line names a recording: by its file, or first of all by its id, as in LJSpeech."""
    for delimiter, cells in splits:
        if any(map(_is_one_file, cells)):
            return delimiter
    for delimiter, (first, *others) in splits:
        is_id = _BARE_NAME.fullmatch(first) and (delimiter == "|" or re.search(r"\d", first))
        if is_id and any(others) and not any(map(is_heading, [first, *others[:1]])):
            return delimiter
    return None


def _is_one_file(cell: str) -> bool:
    return is_audio_name(cell) and not re.search(r"[\t|;]|,.*,", cell)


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
