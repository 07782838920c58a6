"""One row of a manifest or table as an utterance, under the names that corpora give their columns."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.audio_paths import AudioFinder
from misheard.formats.corpora.several_texts import texts_of
from misheard.formats.syntax.json_values import Fields
from misheard.formats.syntax.names import AUDIO_NAMES, LANGUAGE_NAMES, SPEAKER_NAMES, TEXT_NAMES
from misheard.formats.syntax.times import span
from misheard.records import Seconds, Utterance

HEAD_ROWS = 100
_SIDES = {"a": 1, "b": 2, "l": 1, "r": 2, "left": 1, "right": 2}


def language_of(row: Fields) -> str | None:
    """Some corpora hold a number or a list there, which names no language."""
    value = row.get(*LANGUAGE_NAMES)
    return value.strip() or None if isinstance(value, str) else None


def is_hugging_face(path: Path, audio_key: str | None) -> bool:
    return path.name.startswith("metadata.") and audio_key == "file_name"


@dataclass(frozen=True)
class Columns:
    """in_table: a table's duration may be rounded or in any unit, so it counts only beside a start.
    already_cut: in Hugging Face's metadata, a start and an end say where a clip was cut from.
    """

    audio: tuple[str, ...] = AUDIO_NAMES
    text: tuple[str, ...] = TEXT_NAMES
    in_table: bool = False
    already_cut: bool = False
    first_channel: int = 1

    def fitted(self, rows: Iterable[Fields]) -> "Columns":
        """Channels count from 0 if one of the first rows has a 0."""
        has_zero = any(row.label("channel") == "0" for row in islice(rows, HEAD_ROWS))
        return replace(self, first_channel=0 if has_zero else 1)

    def audio_name(self, row: Fields) -> str:
        value = row.get(*self.audio)
        # Hugging Face writes {"path": ...}.
        name = Fields(value).text("path") if isinstance(value, dict) else row.text(*self.audio)
        if not name or not name.strip():
            raise InputError(f'"{self.audio[0]}" is missing; add the path of the recording')
        return name.strip()

    def utterance(self, row: Fields, name: str, find: AudioFinder) -> Utterance:
        return self.with_audio(row, name, find(self.audio_name(row)))

    def with_audio(self, row: Fields, name: str, audio: Path) -> Utterance:
        offset, duration = self._span(row)
        text = row.text(*self.text)
        return Utterance(
            id=name,
            audio=audio,
            text=text,
            offset=offset or 0.0,
            duration=duration,
            speaker=row.label(*SPEAKER_NAMES),
            phones=row.text("phones") or None,
            channel=self._channel(row),
            language=language_of(row),
            texts=texts_of(row, text),
        )

    def _channel(self, row: Fields) -> int | None:
        """Other values name a broadcaster or the like."""
        name = (row.label("channel") or "").lower()
        if not (name.isdecimal() and len(name) < 3):
            return _SIDES.get(name)
        if int(name) < self.first_channel:
            raise InputError(
                'its "channel" is 0, but the first rows count from 1; number every row\'s channel from 1'
            )
        return int(name) - self.first_channel + 1

    def _span(self, row: Fields) -> tuple[Seconds | None, Seconds | None]:
        if self.already_cut:
            return None, None
        offset, duration = span(row)
        return offset, None if self.in_table and offset is None else duration
