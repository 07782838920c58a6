"""`transcribe` as a task for a batch."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from misheard.model import Model
from misheard.records import Result, Utterance
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.transcribe.task import TranscribeOptions, transcribed


@dataclass(frozen=True)
class Transcribe:
    options: TranscribeOptions

    def prepare(self, model: Model, warn: Callable[[str], None]) -> Callable[[Utterance, Path], Result]:
        return lambda utterance, audio: transcribed(AudioInput.of(utterance, audio), model, self.options)
