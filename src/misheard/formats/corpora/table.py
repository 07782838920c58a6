"""Corpora in a table: Common Voice, LJSpeech, Hugging Face's metadata.csv, and anyone's CSV or TSV."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path, PurePosixPath

from misheard.errors import InputError
from misheard.formats.corpora import manifest_rows as known
from misheard.formats.corpora.audio_paths import AudioFinder, is_audio_name
from misheard.formats.corpora.layout import Corpus, Item, absolute, distinct, link_audio, place_within
from misheard.formats.hints import Hints
from misheard.formats.json_values import Fields, loose_key
from misheard.formats.spans import time_columns
from misheard.formats.table import Table, parse_table
from misheard.io.files import write_lines
from misheard.limits import MOST_COLUMNS
from misheard.records import Failure, Utterance

_OTHER_NAMES = (*known.SPEAKER_NAMES, *known.ID_NAMES, "phones")
_LABELS = ("reference", "reference_words", "reference_phones", "wrong", "missing")
_LOOKED_AT = 200


def open_table(text: str, path: Path, hints: Hints, is_plain_utf8: bool = True) -> Corpus:
    """A table that was saved otherwise came from a spreadsheet, which needs a mark to open its parts as UTF-8."""
    given = [name for name in (hints.audio_column, hints.text_column) if name and not name.isdecimal()]
    headings = {loose_key(name) for name in (*given, *known.AUDIO_NAMES, *known.TEXT_NAMES, *_OTHER_NAMES)}
    table = parse_table(text, path, lambda cell: loose_key(cell[:200]) in headings or _is_time(cell))
    if not table.rows:
        raise InputError(f"{path}: has no rows; add one for each utterance")
    names = _names(table)
    if len(names) > MOST_COLUMNS:
        raise InputError(f"{path}: is over the limit of {MOST_COLUMNS:,} columns; check its line endings")
    audio = _audio_column(table, names, hints.audio_column, path)
    text_column = _text_column(table, names, audio, hints.text_column, path)
    items = list(_items(table, names, audio, text_column, path))
    unclear = f"has no column that is clearly its text; give --text-column one of {_listed(names)}"
    without_text = unclear if text_column is None else "has no text in its row; add it"
    return Corpus(
        items,
        partial(_write_part, path, table, items, audio, "" if is_plain_utf8 else "\ufeff"),
        without_text,
    )


def _is_time(heading: str) -> bool:
    return bool(time_columns((heading,)))


def _names(table: Table) -> list[str]:
    """Columns without a heading go by their number."""
    header = table.header.cells if table.header else []
    widths = sorted(len(row.cells) for row in table.rows[:_LOOKED_AT])
    width = len(header) or widths[(len(widths) - 1) // 2]
    return [(header[index] if header else "") or str(index + 1) for index in range(width)]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(repr(name[:30]) for name in names[:20])


def _values(table: Table, column: int) -> list[str]:
    return [cell for row in table.rows[:_LOOKED_AT] for cell in row.cells[column : column + 1] if cell]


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
    called = _called(names, known.AUDIO_NAMES)
    holding = [index for index in range(len(names)) if any(map(is_audio_name, _values(table, index)))]
    found = [index for index in called if index in holding] or (holding if len(holding) == 1 else called)
    if not found and not holding:
        found = _called(names, known.ID_NAMES) if table.header else [0]
    if not found:
        raise InputError(
            f"{path}: it is unclear which column is the audio; give --audio-column one of {_listed(names)}, "
            "or, if this is a transcript, name its recording before it"
        )
    return found[0]


def _text_column(table: Table, names: Sequence[str], audio: int, hint: str | None, path: Path) -> int | None:
    if hint:
        return _chosen(names, hint, "--text-column", path)
    if called := _called(names, known.TEXT_NAMES):
        return called[0] if _called(names, [names[called[0]]]) == called[:1] else None
    taken = {audio, *_called(names, (*_OTHER_NAMES, *_LABELS))}
    free = [index for index, name in enumerate(names) if index not in taken and not _is_time(name)]
    worded = [index for index in free if any(re.search(r"[^\W\d_]", cell) for cell in _values(table, index))]
    spaced = [index for index in worded if any(" " in cell for cell in _values(table, index))]
    if not table.header and not any(map(is_audio_name, _values(table, audio))):
        # LJSpeech's last column is the text as it was read.
        return max(spaced or worded, default=None)
    return spaced[0] if len(spaced) == 1 else worded[0] if len(worded) == len(free) == 1 else None


def _items(table: Table, names: Sequence[str], audio: int, text: int | None, path: Path) -> Iterator[Item]:
    columns = known.Columns(
        ("audio",), ("text",), in_table=True, already_cut=known.is_hugging_face(path, names[audio])
    )
    files = ["".join(row.cells[audio : audio + 1]) for row in table.rows]
    find = AudioFinder(path.parent, files)
    plain = [name.replace("\\", "/") for name in files]
    stems = [name.rpartition(".")[0] if is_audio_name(name) else name for name in plain]
    ids = distinct([PurePosixPath(stem).name for stem in stems], stems)
    read = {names[index]: index for index in _called(names, _OTHER_NAMES)}
    read |= {name: index for index, name in enumerate(names) if _is_time(name)}
    for row, name, file in zip(table.rows, ids, files, strict=True):
        cells = dict(enumerate(row.cells))
        values = {key: cells.get(index) or None for key, index in read.items()}
        values |= {"audio": file, "text": None if text is None else cells.get(text)}
        fields = Fields(values)
        name = fields.label(*known.ID_NAMES) or name or str(row.line)
        try:
            if any(row.cells[len(names) :]):
                raise InputError(
                    f"has more cells than the other rows; put quotes around text with {table.delimiter!r}"
                )
            yield columns.utterance(fields, name, find)
        except InputError as error:
            yield Failure(id=name, error=f"{path}:{row.line}: {error}")


def _write_part(
    path: Path, table: Table, items: Sequence[Item], audio: int, mark: str, part: Sequence[int], folder: Path
) -> None:
    """Where the layout itself says where the audio lies, it is linked there. Elsewhere its path is made whole."""
    beside = not table.header or known.is_hugging_face(path, table.header.cells[audio])

    def lines() -> Iterator[str]:
        yield mark
        if table.header:
            yield table.header.raw + "\n"
        for index in part:
            row, item = table.rows[index], items[index]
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
