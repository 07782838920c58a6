"""Corpora in a table: Common Voice, LJSpeech, Hugging Face's metadata.csv, and anyone's CSV or TSV."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import compress, count, islice
from pathlib import Path, PurePosixPath

from misheard.errors import InputError
from misheard.formats.corpora.audio_paths import AudioFinder
from misheard.formats.corpora.layout import (
    Corpus,
    Item,
    ListFile,
    Namer,
    Stream,
    absolute,
    link_audio,
    place_within,
)
from misheard.formats.corpora.manifest_rows import Columns, is_hugging_face
from misheard.formats.hints import Hints
from misheard.formats.syntax.delimited import DELIMITERS, Lines, Table, TableRow, row_reader, split_cells
from misheard.formats.syntax.json_values import Fields, loose_key
from misheard.formats.syntax.names import (
    AUDIO_NAMES,
    AUDIO_SUFFIX_PATTERN,
    AUTHOR_NAMES,
    AUTHORS_NAMES,
    ID_NAMES,
    LANGUAGE_NAMES,
    SPEAKER_NAMES,
    TEXT_NAMES,
    TEXTS_NAMES,
    is_audio_name,
)
from misheard.formats.syntax.times import time_columns
from misheard.io.files import write_lines
from misheard.limits import MOST_COLUMNS
from misheard.records import Failure, Utterance

_OTHER_NAMES = (*SPEAKER_NAMES, *ID_NAMES, "phones")
_LABELS = ("reference", "reference_words", "reference_phones", "wrong", "missing")
_LOOKED_AT = 200

_OPENING_LINES = 40
_FILE_THEN_WORDS = re.compile(rf"[^\s,;|]+(?:{AUDIO_SUFFIX_PATTERN}) ++[^\t,;|]", re.I)
_BARE_NAME = re.compile(r"[\w./\\-]+")


Rows = Callable[[], Iterator[TableRow]]


def table_corpus(file: ListFile) -> Corpus:
    lines = file.text.split("\n")
    return open_table(lambda: lines, file.path, file.hints, file.is_plain_utf8)


def open_table(lines: Lines, path: Path, hints: Hints, is_plain_utf8: bool) -> Corpus:
    given = [name for name in (hints.audio_column, hints.text_column) if name and not name.isdecimal()]
    headings = {loose_key(name) for name in (*given, *AUDIO_NAMES, *TEXT_NAMES, *_OTHER_NAMES)}
    table, rows = _find_table(lines, path, lambda cell: loose_key(cell[:200]) in headings or _is_time(cell))
    if not table.rows:
        raise InputError(f"{path}: has no rows; add one for each utterance")
    names = _names(table)
    if len(names) > MOST_COLUMNS:
        raise InputError(f"{path}: is over the limit of {MOST_COLUMNS:,} columns; check its line endings")
    audio = _audio_column(table, names, hints.audio_column, path)
    text_column = _text_column(table, names, audio, hints.text_column, path)
    items = _items(table, rows, audio, text_column, path)
    unclear = f"has no column that is clearly its text; give --text-column one of {_listed(names)}"
    without_text = unclear if text_column is None else "has no text in its row; add it"
    return Corpus(items, partial(_write_part, path, is_plain_utf8, table, rows, items, audio), without_text)


def _is_time(heading: str) -> bool:
    return bool(time_columns((heading,)))


def _names(table: Table) -> list[str]:
    """Columns without a heading go by their number."""
    header = table.header.cells if table.header else []
    widths = sorted(len(row.cells) for row in table.rows)
    width = len(header) or widths[(len(widths) - 1) // 2]
    return [(header[index] if header else "") or str(index + 1) for index in range(width)]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:30]) for name in names[:20])


def _values(table: Table, column: int) -> list[str]:
    return [cell for row in table.rows for cell in row.cells[column : column + 1] if cell]


def _called(names: Sequence[str], wanted: Sequence[str]) -> list[int]:
    keys = list(map(loose_key, names))
    return [index for one in map(loose_key, wanted) for index, key in enumerate(keys) if key == one]


def _chosen(names: Sequence[str], name: str, option: str, path: Path) -> int:
    found = [names.index(name)] if name in names else _called(names, [name])
    found += [index for index in range(len(names)) if name == str(index + 1)]
    if not found:
        raise InputError(f"{path}: has no column {name!r}; give {option} one of {_listed(names)}")
    return found[0]


def _audio_column(table: Table, names: Sequence[str], hint: str | None, path: Path) -> int:
    if hint:
        return _chosen(names, hint, "--audio-column", path)
    called = _called(names, AUDIO_NAMES)
    holding = [index for index in range(len(names)) if any(map(is_audio_name, _values(table, index)))]
    found = [index for index in called if index in holding] or (holding if len(holding) == 1 else called)
    if not found and not holding:
        found = _called(names, ID_NAMES) if table.header else [_id_column(table, len(names))]
    if not found:
        raise InputError(
            f"{path}: it is unclear which column is the audio; give --audio-column one of {_listed(names)}, "
            "or, if this is a transcript, give its recording as the first argument"
        )
    return found[0]


def _id_column(table: Table, width: int) -> int:
    """Without a header it is the first, unless that holds phrases and another holds only ids."""
    first = _values(table, 0)
    if 2 * sum(" " in cell for cell in first) <= len(first):
        return 0
    columns = (_values(table, index) for index in range(width))
    is_ids = [bool(ids) and all(map(_is_id, ids)) and len(set(ids)) == len(ids) for ids in columns]
    return is_ids.index(True) if any(is_ids) else 0


def _is_id(cell: str) -> bool:
    return bool(_BARE_NAME.fullmatch(cell) and re.search(r"\d", cell))


def _text_column(table: Table, names: Sequence[str], audio: int, hint: str | None, path: Path) -> int | None:
    if hint:
        return _chosen(names, hint, "--text-column", path)
    if called := _called(names, TEXT_NAMES):
        return called[0] if _called(names, [names[called[0]]]) == called[:1] else None
    taken = {audio, *_called(names, (*_OTHER_NAMES, *LANGUAGE_NAMES, *_LABELS))}
    free = [index for index, name in enumerate(names) if index not in taken and not _is_time(name)]
    worded = [index for index in free if any(re.search(r"[^\W\d_]", cell) for cell in _values(table, index))]
    spaced = [index for index in worded if any(" " in cell for cell in _values(table, index))]
    if not table.header and not any(map(is_audio_name, _values(table, audio))):
        # In LJSpeech, the column furthest from the id is the text as it was read.
        return max(reversed(spaced or worded), key=lambda index: abs(index - audio), default=None)
    return spaced[0] if len(spaced) == 1 else worded[0] if len(worded) == len(free) == 1 else None


def _items(table: Table, rows: Rows, audio: int, text: int | None, path: Path) -> Stream:
    names = _names(table)
    columns = Columns(("audio",), ("text",), in_table=True, already_cut=is_hugging_face(path, names[audio]))

    def file_of(row: TableRow) -> str:
        return "".join(row.cells[audio : audio + 1])

    find = AudioFinder(path.parent, map(file_of, rows()))
    namer = Namer(_ids(file_of(row)) for row in rows())
    columns = columns.fitted(Fields(dict(zip(names, row.cells, strict=False))) for row in table.rows)
    wanted = (*_OTHER_NAMES, *LANGUAGE_NAMES, *TEXTS_NAMES, *AUTHOR_NAMES, *AUTHORS_NAMES, "channel")
    read = {names[index]: index for index in _called(names, wanted)}
    read |= {name: index for index, name in enumerate(names) if _is_time(name)}

    def items() -> Iterator[Item]:
        seen = Counter[str]()
        for row in rows():
            cells, file = dict(enumerate(row.cells)), file_of(row)
            values = {key: cells.get(index) or None for key, index in read.items()}
            values |= {"audio": file, "text": None if text is None else cells.get(text)}
            fields, name = Fields(values), namer.name(_ids(file), seen)
            name = fields.label(*ID_NAMES) or name or str(row.line)
            try:
                if any(row.cells[len(names) :]):
                    raise InputError(
                        f"has more cells than the other rows; put quotes around text with {table.delimiter!r}"
                    )
                yield columns.utterance(fields, name, find)
            except InputError as error:
                yield Failure(id=name, error=f"{path}:{row.line}: {error}")

    return Stream(namer.count, items)


def _ids(file: str) -> tuple[str, str]:
    """A recording's name without its suffix: alone, and with its folders."""
    plain = file.replace("\\", "/")
    stem = plain.rpartition(".")[0] if is_audio_name(plain) else plain
    return PurePosixPath(stem).name, stem


def _write_part(
    path: Path,
    is_plain_utf8: bool,
    table: Table,
    rows: Rows,
    items: Stream,
    audio: int,
    part: Sequence[int],
    folder: Path,
) -> None:
    """Where the layout itself says where the audio lies, it is linked there. Elsewhere its path is made whole."""
    beside = not table.header or is_hugging_face(path, table.header.cells[audio])

    def lines() -> Iterator[str]:
        # A table that was saved otherwise came from a spreadsheet, which needs the mark to open UTF-8.
        yield "" if is_plain_utf8 else "\ufeff"
        if table.header:
            yield table.header.raw + "\n"
        wanted = set(part)
        for row, item in compress(zip(rows(), items, strict=True), map(wanted.__contains__, count())):
            if isinstance(item, Utterance):
                place = place_within(item.audio, path.parent)
                implied = place and place.as_posix().endswith(f"/{row.cells[audio]}")
                if not place or not (beside or implied or not is_audio_name(row.cells[audio])):
                    yield table.line_of(
                        [*row.cells[:audio], str(absolute(item.audio)), *row.cells[audio + 1 :]]
                    )
                    continue
                link_audio(item.audio, folder / place)
            yield row.raw + "\n"

    write_lines(folder / path.name, lines())


def _find_table(given: Lines, path: Path, is_heading: Callable[[str], bool]) -> tuple[Table, Rows]:
    """A table of the first rows, and a way to read all. Whatever stands above the header is a title.

    `is_heading` knows the names of columns.
    """
    is_spaced = all(_FILE_THEN_WORDS.match(line) for line in islice(given(), _OPENING_LINES) if line.strip())

    def lines() -> Iterable[str]:
        return (re.sub(r"(?<=\S) +", "\t", line, count=1) for line in given()) if is_spaced else given()

    delimiter, first, has_header = _opening(list(islice(lines(), 1000)), path, is_heading)
    read = row_reader(lines, first, delimiter, has_header)

    def rows() -> Iterator[TableRow]:
        return islice(read(), has_header, None)

    return Table(
        delimiter, next(read(), None) if has_header else None, list(islice(rows(), _LOOKED_AT))
    ), rows


def _opening(lines: Sequence[str], path: Path, is_heading: Callable[[str], bool]) -> tuple[str, int, bool]:
    """The delimiter, the index of the table's first line, and whether that is a header."""
    filled = [(index, line) for index, line in enumerate(lines) if line.strip(' "' + DELIMITERS)]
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
            "and for a transcript, give its recording as the first argument"
        )
    return best[1], best[2], True


def _row_delimiter(splits: Sequence[tuple[str, list[str]]], is_heading: Callable[[str], bool]) -> str | None:
    """The delimiter by which a line names a recording: by its file, or by its id, as in LJSpeech."""
    for delimiter, cells in splits:
        if any(map(_is_one_file, cells)):
            return delimiter
    for delimiter, (first, *others) in splits:
        is_id = _BARE_NAME.fullmatch(first) and (delimiter == "|" or re.search(r"\d", first))
        if is_id and any(others) and not any(map(is_heading, [first, *others[:1]])):
            return delimiter
        if delimiter == "|" and " " in first and any(map(_is_id, others)) and not is_heading(first):
            return delimiter
    return None


def _is_one_file(cell: str) -> bool:
    return is_audio_name(cell) and not re.search(r"[\t|;]|,.*,", cell)
