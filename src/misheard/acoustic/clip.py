"""A stretch of audio that the networks can take whole."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from misheard.acoustic.shelf import Shelf
from misheard.audio.recording import Recording
from misheard.audio.spectrum import FRAME_SAMPLES, frame_count, levelled
from misheard.interruption import stop_if_asked
from misheard.lazy import lazy
from misheard.records import SAMPLE_RATE, Floats, Posteriorgram

Value = TypeVar("Value")

FRAME_SECONDS = FRAME_SAMPLES / SAMPLE_RATE
MOST_FRAMES = 1500
_WINDOW_FRAMES, _CONTEXT_FRAMES = 750, 50


@dataclass(frozen=True, eq=False)
class Clip:
    """Frames `start <= t < end` of `audio`, at most 30 s. It keeps what each network has made of it.

    A `shelf` keeps the arrays and posteriorgrams among those for a later clip of the same frames.
    """

    audio: Recording | Floats
    start: int = 0
    end: int | None = None
    shelf: Shelf | None = None
    _made: dict[Hashable, Any] = field(default_factory=dict)

    @lazy
    def samples(self) -> Floats:
        stop_if_asked()
        samples = self.audio[self.start * FRAME_SAMPLES : self.end and self.end * FRAME_SAMPLES]
        if frame_count(len(samples)) > MOST_FRAMES:
            raise ValueError("a clip is at most 30 s; use `in_windows` for longer audio")
        return levelled(samples)

    @property
    def frames(self) -> int:
        return frame_count(len(self.samples))

    def once(self, key: Hashable, make: Callable[[], Value]) -> Value:
        if key not in self._made:
            self._made[key] = self._shelved(key, make)
        return self._made[key]

    def _shelved(self, key: Hashable, make: Callable[[], Any]) -> Any:
        if self.shelf is None:
            return make()
        if (value := self.shelf.get(place := (self.start, self.end, key))) is None:
            self.shelf.put(place, value := make())
        return value


def in_windows(frames_of: Callable[[Clip], Posteriorgram], audio: Recording | Floats) -> Posteriorgram:
    """For audio of any length. Long audio is heard in overlapping windows."""
    frames = frame_count(len(audio))
    if frames <= MOST_FRAMES:
        return frames_of(Clip(audio))
    parts = []
    for start in range(0, frames, _WINDOW_FRAMES):
        lead = min(start, _CONTEXT_FRAMES)
        heard = frames_of(Clip(audio, start - lead, start + _WINDOW_FRAMES + _CONTEXT_FRAMES))
        parts.append(heard.log_probs[lead : lead + _WINDOW_FRAMES])
    return replace(heard, log_probs=np.concatenate(parts))
