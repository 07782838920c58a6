"""One row of a manifest or table as an utterance, under the names that corpora give their columns."""

from dataclasses import dataclass
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.audio_paths import AudioFinder
from misheard.formats.syntax.json_values import Fields
from misheard.formats.syntax.names import AUDIO_NAMES, SPEAKER_NAMES, TEXT_NAMES
from misheard.formats.syntax.times import span
from misheard.records import Seconds, Utterance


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
        return Utterance(
            id=name,
            audio=audio,
            text=row.text(*self.text),
            offset=offset or 0.0,
            duration=duration,
            speaker=row.label(*SPEAKER_NAMES),
            phones=row.text("phones") or None,
        )

    def _span(self, row: Fields) -> tuple[Seconds | None, Seconds | None]:
        if self.already_cut:
            return None, None
        offset, duration = span(row)
        return offset, None if self.in_table and offset is None else duration
