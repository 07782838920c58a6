"""What a text is checked against: a recording with its witnesses, or a posteriorgram that was made elsewhere."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from misheard.acoustic.clip import FRAME_SECONDS, Clip
from misheard.acoustic.shelf import Shelf
from misheard.audio.pauses import quietest
from misheard.audio.recording import Recording
from misheard.audio.spectrum import frame_count
from misheard.errors import InputError
from misheard.formats.posteriorgram import read_posteriorgram
from misheard.io.progress import tracked
from misheard.lazy import lazy
from misheard.model import Model
from misheard.records import Floats, Posteriorgram, Seconds
from misheard.search import long_audio
from misheard.tasks.audio_input import AudioInput
from misheard.threads import has_one_thread, in_threads
from misheard.witnesses.given import given_witness
from misheard.witnesses.witness import Witness, on_shared_encoder, timekeeper

Item = TypeVar("Item")
Value = TypeVar("Value")
_ROUGH: Seconds = 0.1
_WORTH_SHARING: Seconds = 90  # in less, threads would mostly wait for the last piece
_AHEAD = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class Speech:
    """`start` is the time of its first frame in the file. `lanes` is how many threads its pieces may share."""

    witnesses: tuple[Witness, ...]
    audio: Recording | Floats
    start: Seconds
    duration: Seconds
    frames: int
    frame_seconds: Seconds = FRAME_SECONDS
    warnings: Sequence[str] = ()
    lanes: int = 1
    _kept: dict[tuple[str, int], Any] = field(default_factory=dict)

    @classmethod
    def of(cls, recording: Recording, witnesses: Sequence[Witness], lanes: int = 1) -> "Speech":
        is_rough = timekeeper(witnesses).blur > _ROUGH
        return cls(
            witnesses=tuple(witnesses),
            audio=recording,
            start=recording.start,
            duration=recording.duration,
            frames=frame_count(len(recording)),
            lanes=lanes,
            warnings=[
                *recording.warnings,
                *["no witness hears frames, so the times are estimates"] * is_rough,
            ],
        )

    @property
    def timekeeper(self) -> Witness:
        return timekeeper(self.witnesses)

    @property
    def sizes(self) -> long_audio.Sizes:
        return long_audio.SHORT if self.timekeeper.kind == "head" else long_audio.USUAL

    @lazy
    def edges(self) -> list[int]:
        """Of the windows in which it is heard. They end where it is quiet, so that most can serve as pieces."""
        if self.duration <= self.sizes.whole or not len(self.audio):
            return [0, self.frames]
        pause = partial(quietest, self.audio)
        return [0, *long_audio.edges_between(0, self.frames, pause, self.sizes, self.frame_seconds)]

    def whole(self) -> Posteriorgram:
        """To place a text on. A long recording's frames are in half precision."""
        return self._whole

    @lazy
    def _whole(self) -> Posteriorgram:
        if len(self.edges) == 2:
            return self.timekeeper.posteriorgram(self.clip(0, self.frames))
        windows = list(pairwise(self.edges))
        log_probs: Any = None  # in half precision, since hours of it are kept
        for (start, end), heard in zip(windows, self.each(self._heard, windows, "Listening"), strict=True):
            if log_probs is None:
                log_probs = np.empty((self.frames, len(heard.labels)), np.float16)
            log_probs[start:end] = heard.log_probs
        return replace(heard, log_probs=log_probs)

    def _heard(self, window: tuple[int, int]) -> Posteriorgram:
        """All that will be wanted of this pass of the encoder goes on the shelf."""
        clip = self.clip(*window)
        for witness in on_shared_encoder(self.witnesses):
            witness.posteriorgram(clip)
        return self.timekeeper.posteriorgram(clip)

    def each(self, work: Callable[[Item], Value], items: Sequence[Item], doing: str) -> Iterator[Value]:
        """`map` over its windows or pieces, with a progress bar. A long recording's get a thread each."""

        def in_lane(item: Item) -> Value:
            with self.lane():
                return work(item)

        at_once = self.lanes if self._is_shared else 1
        return tracked(in_threads(in_lane, items, at_once, _AHEAD), doing, len(items))

    @contextmanager
    def lane(self) -> Iterator[None]:
        """Networks that are asked in here run as they do for its pieces, and so are not loaded twice."""
        before = has_one_thread.set(self._is_shared or has_one_thread.get())
        try:
            yield
        finally:
            has_one_thread.reset(before)

    @property
    def _is_shared(self) -> bool:
        return self.lanes > 1 and self.duration >= max(_WORTH_SHARING, self.lanes * self.sizes.shortest)

    def once(self, name: str, make: Callable[[], Value]) -> Value:
        """What is made of the audio lasts when the witnesses are replaced."""
        if (key := (name, id(self.audio))) not in self._kept:
            self._kept.setdefault(key, make())  # of two threads, the first one's stands
        return self._kept[key]

    def clip(self, start: int, end: int) -> Clip:
        """The networks hear a clip only once. One that is all of it is kept, and any other has the shelf."""
        if (start, end) == (0, self.frames):
            return self.once("clip", lambda: Clip(self.audio, start, end))
        return Clip(self.audio, start, end, self.once("shelf", Shelf))


def open_speech(given: AudioInput, witnesses: Sequence[Witness], model: Model, is_measured: bool) -> Speech:
    """`is_measured` if a plain measure will stand in for the calibrator."""
    if isinstance(given.audio, Posteriorgram):
        return _from_posteriorgram(given.audio, given, model, is_measured)
    if given.path and given.path.suffix.lower() == ".npz":
        return _from_posteriorgram(read_posteriorgram(given.path), given, model, is_measured)
    return Speech.of(given.load(), witnesses, model.lanes)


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
