"""JSON manifests: ours, NeMo's and Hugging Face's."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.audio_paths import AudioFinder
from misheard.formats.corpora.layout import Corpus, Item, ListFile, absolute, link_audio, place_within
from misheard.formats.corpora.manifest_rows import HEAD_ROWS, Columns, is_hugging_face
from misheard.formats.hints import Hints
from misheard.formats.syntax.json_lines import Row, converted_rows, json_line
from misheard.formats.syntax.json_values import Fields
from misheard.formats.syntax.names import AUDIO_NAMES, TEXT_NAMES
from misheard.io.files import write_lines
from misheard.records import Failure, Result, Utterance


def manifest_corpus(file: ListFile) -> Corpus | None:
    return None if file.rows is None else open_manifest(file.rows, file.path, file.hints)


def open_manifest(rows: Sequence[Row], path: Path, hints: Hints) -> Corpus:
    columns = Columns(
        (hints.audio_column,) if hints.audio_column else AUDIO_NAMES,
        (hints.text_column,) if hints.text_column else TEXT_NAMES,
    )
    objects = [row for _, row in rows if isinstance(row, dict)]
    if objects and not any(Fields(row).key(*columns.audio) for row in objects):
        keys = ", ".join(repr(key[:30]) for key in list(objects[0])[:12])
        raise InputError(
            f'{path}: "{columns.audio[0]}" is missing from every row; give --audio-column one of {keys}, '
            "or, if this is a transcript, give its recording as the first argument"
        )
    first_key = Fields(objects[0]).key(*columns.audio) if objects else None
    columns = replace(columns, already_cut=is_hugging_face(path, first_key))
    columns = columns.fitted(Fields(row) for _, row in rows[:HEAD_ROWS] if isinstance(row, dict))
    find = AudioFinder(path.parent, _audio_names(rows, columns))
    items = converted_rows(rows, path, lambda row, name: columns.utterance(Fields(row), name, find))
    write = partial(_write_part, path, rows, items, columns)
    return Corpus(items, write, write_corrected=partial(write, range(len(items))), can_add_texts=True)


def _write_part(
    path: Path,
    rows: Sequence[Row],
    items: Sequence[Item],
    columns: Columns,
    part: Sequence[int],
    folder: Path,
    texts: Mapping[int, str] | None = None,
) -> None:
    def lines() -> Iterator[str]:
        for index in part:
            row, item = rows[index][1], items[index]
            if isinstance(row, InputError):
                yield json_line(Failure(id=item.id, error=str(row)).to_dict())
                continue
            if isinstance(item, Utterance) and (key := Fields(row).key(*columns.audio)):
                place = place_within(item.audio, path.parent) if is_hugging_face(path, key) else None
                if place:  # Hugging Face wants its audio beside the list
                    link_audio(item.audio, folder / place)
                else:
                    audio = str(absolute(item.audio))
                    row = row | {key: row[key] | {"path": audio} if isinstance(row[key], dict) else audio}
            if texts and index in texts:
                row = row | {Fields(row).key(*columns.text) or columns.text[0]: texts[index]}
            yield json_line(row)

    write_lines(folder / path.name, lines())


def _audio_names(rows: Sequence[Row], columns: Columns) -> Iterator[str]:
    for _, row in rows:
        with suppress(InputError):
            yield columns.audio_name(Fields(row))


def manifest_line(result: Result) -> str:
    """The row from which its utterance would be checked again."""
    names = ("id", "audio_filepath", "text", "offset", "duration", "speaker", "channel", "language")
    return json_line({name: value for name in names if (value := getattr(result, name)) is not None})
