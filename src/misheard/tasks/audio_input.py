"""The audio that a task is given, and what its result says about where that came from."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from misheard.audio.decode import Audio, is_pipe, load_audio, located_speech
from misheard.audio.recording import Recording
from misheard.audio.tracks import WantedLanguage
from misheard.errors import UsageError
from misheard.io.urls import as_path
from misheard.records import Posteriorgram, Seconds, Utterance


@dataclass(frozen=True, eq=False)
class AudioInput:
    """`listed` holds the fields of a `Result` that a corpus gives. `language` is as the corpus names it."""

    audio: Audio | Posteriorgram
    sample_rate: int | None = None
    offset: Seconds = 0.0
    duration: Seconds | None = None
    channel: int | None = None
    listed: Mapping[str, Any] | None = None
    track: int | None = None
    language: str | None = None

    def __post_init__(self) -> None:
        if not (self.offset >= 0 and (self.duration is None or self.duration >= 0)):
            raise UsageError("offset and duration are seconds; give numbers from 0 up")

    @classmethod
    def of(cls, utterance: Utterance, path: Path | None = None, **more: Any) -> "AudioInput":
        """`path` is where this process finds the audio. `more` are further fields for the result."""
        listed = {
            name: getattr(utterance, name) for name in ("id", "speaker", "channel", "track", "recording")
        }
        listed |= {"audio_filepath": str(utterance.audio), **more}
        part = utterance.offset, utterance.duration
        return cls(
            path or utterance.audio,
            None,
            *part,
            utterance.channel,
            listed,
            utterance.track,
            utterance.language,
        )

    def on_track(self, track: int | None, language: WantedLanguage) -> "AudioInput":
        """With the sound track that was asked for, or else the one for this language."""
        if not isinstance(self.audio, str | Path):
            if track not in (None, 1):
                raise UsageError(f"track is {track}, but only a file has tracks; leave it out")
            return self
        path = as_path(self.audio)
        located = located_speech(Utterance(id="", audio=path), path, None, track, language)
        return replace(self, track=located.track)

    @property
    def path(self) -> Path | None:
        return Path(self.audio) if isinstance(self.audio, str | Path) else None

    @property
    def can_be_read_again(self) -> bool:
        return not (isinstance(self.audio, str | Path) and is_pipe(as_path(self.audio)))

    @property
    def origin(self) -> Mapping[str, Any]:
        """Fields for the `Result`."""
        path = self.path
        own = {"id": path.stem if path else "", "audio_filepath": path and str(path), "track": self.track}
        return self.listed or own

    def load(self) -> Recording:
        if isinstance(self.audio, Posteriorgram):
            raise UsageError("only verify takes a posteriorgram; give the audio")
        return load_audio(
            self.audio,
            sample_rate=self.sample_rate,
            offset=self.offset,
            duration=self.duration,
            channel=self.channel,
            track=self.track,
        )
