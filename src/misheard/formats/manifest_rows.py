"""One row of a manifest or table as an utterance, under the names that corpora give their columns."""

import re
from dataclasses import dataclass
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.audio_paths import AudioFinder
from misheard.formats.json_values import Fields
from misheard.formats.whisper import clock_seconds
from misheard.records import Seconds, Utterance

# In order of preference. No name of a label is here: scoring must not read `reference`.
AUDIO_NAMES = (
    *(
        "audio_filepath",
        "file_name",
        "audio_path",
        "audio_file",
        "audio_filename",
        "wav_filename",
        "wav_path",
    ),
    *("wav_file", "file_path", "path", "audio", "wav", "file", "clip"),
)
TEXT_NAMES = ("text", "sentence", "transcript", "transcription", "normalized_text", "raw_text", "wrd")
SPEAKER_NAMES = ("speaker", "speaker_id", "speaker_name", "client_id", "spk_id", "spk")
ID_NAMES = ("id", "utterance_id", "utt_id")
START_NAMES, END_NAMES = ("start", "start_time", "begin"), ("end", "end_time")
_CLOCK = re.compile(r"\d{1,4}(?::\d\d?){1,2}(?:[.,]\d{1,9})?")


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
        audio = find(self.audio_name(row))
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
        offset = _time(row, "offset")
        if offset is None and row.label(*END_NAMES):
            start, end = _time(row, *START_NAMES) or 0.0, _time(row, *END_NAMES) or 0.0
            if end < start:
                raise InputError(f"ends at {end:g}, before its start; give the end, not the duration")
            return start, round(end - start, 6)
        if offset is None and "stop" not in row:  # SpeechBrain's start and stop count samples
            offset = _time(row, *START_NAMES)
        return offset, None if self.in_table and offset is None else _time(row, "duration")


def _time(row: Fields, *keys: str) -> Seconds | None:
    value = row.get(*keys)
    is_clock = isinstance(value, str) and _CLOCK.fullmatch(value.strip())
    return clock_seconds(value) if is_clock else row.seconds(*keys)
