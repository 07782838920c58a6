"""What a text is checked against: a recording with its witnesses, or a posteriorgram that was made elsewhere."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from misheard.acoustic.clip import FRAME_SECONDS, MOST_FRAMES, Clip, in_windows
from misheard.audio.recording import Recording
from misheard.audio.spectrum import frame_count
from misheard.errors import InputError
from misheard.formats.posteriorgram import read_posteriorgram
from misheard.lazy import lazy
from misheard.model import Model
from misheard.records import Floats, Posteriorgram, Seconds
from misheard.tasks.audio_input import AudioInput
from misheard.witnesses.given import given_witness
from misheard.witnesses.witness import Witness, timekeeper

Value = TypeVar("Value")
_ROUGH: Seconds = 0.1


@dataclass(frozen=True, eq=False, kw_only=True)
class Speech:
    """`start` is the time of its first frame in the file."""

    witnesses: tuple[Witness, ...]
    audio: Recording | Floats
    start: Seconds
    duration: Seconds
    frames: int
    frame_seconds: Seconds = FRAME_SECONDS
    warnings: Sequence[str] = ()
    _kept: dict[tuple[str, int], Any] = field(default_factory=dict)

    @classmethod
    def of(cls, recording: Recording, witnesses: Sequence[Witness]) -> "Speech":
        is_rough = timekeeper(witnesses).blur > _ROUGH
        return cls(
            witnesses=tuple(witnesses),
            audio=recording,
            start=recording.start,
            duration=recording.duration,
            frames=frame_count(len(recording)),
            warnings=[
                *recording.warnings,
                *["no witness hears frames, so the times are estimates"] * is_rough,
            ],
        )

    @property
    def timekeeper(self) -> Witness:
        return timekeeper(self.witnesses)

    def whole(self) -> Posteriorgram:
        return self._whole

    @lazy
    def _whole(self) -> Posteriorgram:
        if self.frames <= MOST_FRAMES:
            return self.timekeeper.posteriorgram(self.clip(0, self.frames))
        return in_windows(self.timekeeper.posteriorgram, self.audio)

    def once(self, name: str, make: Callable[[], Value]) -> Value:
        """What is made of the audio lasts when the witnesses are replaced."""
        if (key := (name, id(self.audio))) not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    def clip(self, start: int, end: int) -> Clip:
        """A clip that is all of it is kept, so that the networks hear a short recording only once."""
        clip = Clip(self.audio, start, end)
        return self.once("clip", lambda: clip) if (start, end) == (0, self.frames) else clip


def open_speech(given: AudioInput, witnesses: Sequence[Witness], model: Model, is_measured: bool) -> Speech:
    """`is_measured` if a plain measure will stand in for the calibrator."""
    if isinstance(given.audio, Posteriorgram):
        return _from_posteriorgram(given.audio, given, model, is_measured)
    if given.path and given.path.suffix.lower() == ".npz":
        return _from_posteriorgram(read_posteriorgram(given.path), given, model, is_measured)
    return Speech.of(given.load(), witnesses)


def _from_posteriorgram(whole: Posteriorgram, given: AudioInput, model: Model, is_measured: bool) -> Speech:
    first = round(given.offset / whole.frame_seconds)
    last = None if given.duration is None else first + round(given.duration / whole.frame_seconds)
    part = replace(whole, log_probs=whole.log_probs[first:last])
    if not len(part):
        raise InputError("the posteriorgram has no frames in the part asked for; check offset and duration")
    witness, no_audio = given_witness(part, model.lexicon.phones, is_measured), np.empty(0, np.float32)
    frames = witness.posteriorgram(Clip(no_audio))
    return Speech(
        witnesses=(witness,),
        audio=no_audio,
        start=first * part.frame_seconds,
        duration=len(part) * part.frame_seconds,
        frames=len(frames),
        frame_seconds=frames.frame_seconds,
        warnings=[] if is_measured else ["the probabilities were calibrated for another acoustic model"],
    )
