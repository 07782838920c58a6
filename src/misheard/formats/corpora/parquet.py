"""Corpora in Parquet, as on the Hugging Face Hub: one file or many, with the audio inside or named."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import accumulate, chain, islice
from pathlib import Path, PurePosixPath
from typing import Any

from misheard.errors import InputError
from misheard.formats.corpora.audio_paths import AudioFinder
from misheard.formats.corpora.layout import Corpus, Item, Stream, absolute, link_audio, place_within
from misheard.formats.corpora.manifest_rows import Columns, is_hugging_face
from misheard.formats.hints import Hints
from misheard.formats.syntax.json_values import Fields
from misheard.formats.syntax.names import (
    AUDIO_NAMES,
    AUTHOR_NAMES,
    AUTHORS_NAMES,
    ID_NAMES,
    LANGUAGE_NAMES,
    SPEAKER_NAMES,
    TEXT_NAMES,
    TEXTS_NAMES,
)
from misheard.io.parquet import batches, inner_path, opened_parquet, row_groups
from misheard.records import Failure, Utterance

_MOST_LISTED_BYTES = 10_000  # in a row that holds no audio


def open_parquet(root: Path, paths: Sequence[Path], hints: Hints) -> Corpus:
    """`paths` lie in the folder `root`."""
    shards = [_Shard(path, place_within(path, root) or Path(path.name), hints) for path in paths]
    count = sum(shard.count for shard in shards)
    if not count:
        raise InputError(f"{paths[0]}: has no rows; add one for each utterance")
    unclear = f"has no column that is clearly its text; give --text-column one of {shards[0].names}"
    return Corpus(
        Stream(count, lambda: chain.from_iterable(shard.items() for shard in shards)),
        partial(_write_part, shards),
        "has no text in its row; add it" if shards[0].text else unclear,
        partial(_write_part, shards, range(count)),
    )


def _write_part(
    shards: Sequence["_Shard"], part: Sequence[int], folder: Path, texts: Mapping[int, str] | None = None
) -> None:
    """A file that would have no rows is left out, since Hugging Face's loader fails on one."""
    starts = accumulate((shard.count for shard in shards), initial=0)
    for shard, start in zip(shards, starts, strict=False):
        own = part[bisect_left(part, start) : bisect_left(part, start + shard.count)]
        if own:
            new = {index - start: texts[index] for index in own if texts and index in texts}
            shard.write({index - start for index in own}, folder / shard.place, new)


class _Shard:
    def __init__(self, path: Path, place: Path, hints: Hints) -> None:
        self._path, self.place = path, place
        with opened_parquet(path) as file:
            self.count: int = sum(group.num_rows for group in row_groups(file))
            types = Fields({field.name: field.type for field in file.schema_arrow})
            self.names = ", ".join(repr(name[:30]) for name in list(types.values)[:20])
            holders = [name for name, kind in types.values.items() if _holds_bytes(kind)]
            self._audio = self._audio_column(types, holders, hints.audio_column)
            self._is_inside = self._audio in holders and not _lacks_bytes(file, self._audio)
            self.text = types.key(hints.text_column) if hints.text_column else types.key(*TEXT_NAMES)
            if hints.text_column and not self.text:
                raise InputError(
                    f"{path}: has no column {hints.text_column!r}; give --text-column one of {self.names}"
                )
            # Listing leaves the audio's bytes unread.
            kind = types.values[self._audio]
            named = f"{self._audio}.path" if "path" in _parts(kind) else None
            audio = named if self._audio in holders or named else self._audio
            wanted = (SPEAKER_NAMES, ID_NAMES, LANGUAGE_NAMES, TEXTS_NAMES, AUTHOR_NAMES, AUTHORS_NAMES)
            others = (types.key(*names) for names in (*wanted, ["channel"]))
            self._listed = list(dict.fromkeys(filter(None, (audio, self.text, *others))))

    def _audio_column(self, types: Fields, holders: Sequence[str], hint: str | None) -> str:
        inside = Fields(dict.fromkeys(holders, "")).key(*AUDIO_NAMES)
        found = inside or (holders[0] if len(holders) == 1 else None if holders else types.key(*AUDIO_NAMES))
        found = types.key(hint) if hint else found
        if found is None:
            raise InputError(
                f"{self._path}: it is unclear which column is the audio; give --audio-column one of {self.names}"
            )
        if "array" in _parts(types.values[found]) and found not in holders:
            raise InputError(
                f"{self._path}: its column {found!r} holds bare samples; cast it to datasets.Audio and save it again"
            )
        return found

    def _rows(self) -> Iterator[Fields]:
        with opened_parquet(self._path) as file:
            for batch in batches(file, self._listed):
                yield from map(Fields, batch.to_pylist() if self._listed else [{}] * batch.num_rows)

    def _audio_name(self, row: Fields) -> str:
        value = row.get(self._audio)
        name = value.get("path") if isinstance(value, dict) else value
        return name if isinstance(name, str) else ""

    def items(self) -> Iterator[Item]:
        columns = Columns((self._audio,), (self.text,) if self.text else (), already_cut=True)
        columns = columns.fitted(self._rows())
        find = (
            None if self._is_inside else AudioFinder(self._path.parent, map(self._audio_name, self._rows()))
        )
        for number, row in enumerate(self._rows()):
            stem = PurePosixPath(self._audio_name(row).replace("\\", "/")).stem
            name = row.label(*ID_NAMES) or stem or f"{self.place.with_suffix('').as_posix()}-{number}"
            try:
                if find:
                    yield columns.utterance(row, name, find)
                else:
                    audio = inner_path(self._path, self._audio, number)
                    yield replace(columns.with_audio(row, name, audio), recording=name)
            except InputError as error:
                yield Failure(id=name, error=f"{self._path}: row {number}: {error}")

    def write(self, rows: set[int], target: Path, texts: Mapping[int, str]) -> None:
        """With every column, and the description of them that Hugging Face keeps in the schema."""
        from pyarrow import Table, parquet

        target.parent.mkdir(parents=True, exist_ok=True)
        changes = {self.text: texts, self._audio: dict(self._moved_audio(rows, target.parent))}
        with (
            opened_parquet(self._path) as file,
            target.open("wb") as raw,
            parquet.ParquetWriter(raw, file.schema_arrow) as writer,
        ):
            numbers = range(0)
            for batch in batches(file):
                numbers = range(numbers.stop, numbers.stop + batch.num_rows)
                table = Table.from_batches([batch])
                for name, new in changes.items():
                    table = _changed(table, name, numbers, new) if name and new else table
                if kept := [at for at, number in enumerate(numbers) if number in rows]:
                    writer.write_table(table.take(kept))

    def _moved_audio(self, rows: set[int], folder: Path) -> Iterator[tuple[int, str]]:
        """The whole paths of audio that is only named. Hugging Face's metadata wants it beside the list instead."""
        for number, item in enumerate(() if self._is_inside else self.items()):
            if number in rows and isinstance(item, Utterance):
                place = place_within(item.audio, self._path.parent)
                if place and is_hugging_face(self._path, self._audio):
                    link_audio(item.audio, folder / place)
                else:
                    yield number, str(absolute(item.audio))


def _changed(table: Any, name: str, numbers: range, new: Mapping[int, str]) -> Any:
    from pyarrow import array

    values = [
        old if number not in new else old | {"path": new[number]} if isinstance(old, dict) else new[number]
        for number, old in zip(numbers, table[name].to_pylist(), strict=True)
    ]
    return table.set_column(
        table.schema.get_field_index(name), table.field(name), array(values, table[name].type)
    )


def _parts(kind: Any) -> list[str]:
    return [kind.field(at).name for at in range(kind.num_fields)]


def _holds_bytes(kind: Any) -> bool:
    return "bytes" in _parts(kind) or "binary" in str(kind).partition("<")[0]


def _lacks_bytes(file: Any, column: str) -> bool:
    """Hugging Face leaves `bytes` empty where `path` names a file.

    The column's statistics would tell, but on damaged ones pyarrow ends the process.
    """
    if sum(group.total_byte_size for group in row_groups(file)) > _MOST_LISTED_BYTES * file.metadata.num_rows:
        return False
    values = [value for batch in islice(batches(file, [column]), 1) for value in batch[0].to_pylist()]
    return all(isinstance(value, dict) and value.get("bytes") is None for value in values)
