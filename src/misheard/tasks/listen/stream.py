"""Find commands in audio as it arrives.

The encoder is not causal. So each step hears only the latest window, which is enough to find speech and
partial results, and a command is heard again as a whole for its final result.
"""

from dataclasses import dataclass, replace

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.audio.spectrum import FRAME_SAMPLES, frame_count
from misheard.errors import UsageError
from misheard.grammar.compile import SILENCE
from misheard.grammar.recognise import frame_scores
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Floats, Result, Seconds, Word
from misheard.tasks.listen.command_audio import CommandAudio
from misheard.tasks.listen.grammar import Grammar, GrammarSource
from misheard.tasks.listen.judge import Judge, ListenOptions
from misheard.tasks.listen.stream_input import Chunk, Resampled
from misheard.tasks.listen.stream_readers import Commands, Reader, later_words

# All in frames of 20 ms.
_RATE = SAMPLE_RATE // FRAME_SAMPLES
_STEP = 15
_WINDOW = 75
_REVISED = 2 * _STEP  # the newest frames lack what follows them, so the next step hears them again
_MARGIN = 15
_LEAST_SPEECH = 4
_LONGEST = 20 * _RATE

_STEADY = 2.5  # in energy: a window whose loudest frames are within this of its quiet ones holds no speech


@dataclass(frozen=True)
class Update:
    """The words so far; or, with a `result`, the verdict on a finished command.

    The words so far have the one-pass `confidence`, and so has each of `words`. It is not a probability.
    """

    text: str
    result: Result | None = None
    confidence: float | None = None
    words: tuple[Word, ...] = ()


class Stream:
    """Cuts one stream of mono audio at its pauses, and has `reader` make words of each stretch of speech."""

    def __init__(
        self,
        reader: Reader,
        model: Model,
        sample_rate: int,
        pause: Seconds = 0.6,
        warnings: tuple[str, ...] = (),
    ) -> None:
        if not 0.3 <= pause <= 5:
            raise UsageError(f"--pause is {pause}; give from 0.3 to 5 seconds")
        self._reader, self._model, self._warnings = reader, model, warnings
        self._sample_rate, self._pause = sample_rate, round(pause * _RATE)
        self._reset()

    def feed(self, chunk: Chunk) -> list[Update]:
        """`chunk` is 16-bit little-endian PCM bytes, or an array of int16 or of floats, of any length."""
        return self._advance(self._input.take(chunk))

    def finish(self) -> list[Update]:
        """Ends the stream, and with it any command under way. The next chunk begins a new stream."""
        updates = self._advance(self._input.rest())
        if len(self._unheard):
            updates += self._step(self._unheard)
        if self._span:
            updates.append(self._end_command())
        self._reset()
        return updates

    def _reset(self) -> None:
        self._input = Resampled(self._sample_rate)
        self._unheard = np.empty(0, np.float32)
        # What is kept of the past begins at the frame `_origin`, and has a row of scores for each frame.
        self._origin = 0
        self._samples = np.empty(0, np.float32)
        self._scores = np.empty((0, 0), np.float32)
        self._commands = 0
        self._free_from = 0
        self._span: tuple[int, int] | None = None
        self._partial = ""
        self._prepared: tuple[tuple[int, int], Result] | None = None

    @property
    def _now(self) -> int:
        return self._origin + frame_count(len(self._samples))

    def _advance(self, samples: Floats) -> list[Update]:
        size, samples = _STEP * FRAME_SAMPLES, np.concatenate([self._unheard, samples])
        whole = len(samples) - len(samples) % size
        self._unheard = samples[whole:].copy()
        return [update for step in samples[:whole].reshape(-1, size) for update in self._step(step)]

    def _step(self, samples: Floats) -> list[Update]:
        self._samples = np.concatenate([self._samples, samples])
        self._find_speech(frame_count(len(samples)))
        updates = self._follow_command() if self._span else []
        keep_from = min(self._now - _WINDOW, self._span[0] - _MARGIN if self._span else self._now)
        dropped = max(keep_from - self._origin, 0)
        self._drop(dropped)
        self._scores = self._scores[dropped:]
        return updates

    def _drop(self, frames: int) -> None:
        self._origin, self._samples = self._origin + frames, self._samples[frames * FRAME_SAMPLES :]

    def _find_speech(self, new: int) -> None:
        window = self._samples[max(self._now - self._origin - _WINDOW, 0) * FRAME_SAMPLES :]
        if not self._span and _is_steady(window):
            self._scores = self._scores[:0]
            return
        phones = CommandAudio(self._model, Clip(window), plain=True).phones
        scores = frame_scores(phones)
        # After a steady stretch there are no earlier scores, and the whole window is taken.
        kept = max(len(self._scores) + new - _REVISED, 0)
        older = self._scores[:kept] if len(self._scores) else scores[:0]
        if not len(older):
            self._drop(self._now - len(scores) - self._origin)
        fresh = self._now - self._origin - len(older)
        self._scores = np.concatenate([older, scores[-fresh:]])
        first = self._now - len(scores)
        spoken = first + np.flatnonzero(phones.log_probs[:, SILENCE] < np.log(0.5))
        spoken = spoken[spoken >= max(self._free_from, self._now - fresh if self._span else 0)]
        if self._span:
            # A frame or two at the edge may flip as the window moves, which must not put off the end.
            if np.count_nonzero(spoken >= self._span[1]) > 2:
                self._span = self._span[0], int(spoken[-1]) + 1
        elif len(spoken) >= _LEAST_SPEECH:
            self._span = int(spoken[0]), int(spoken[-1]) + 1

    def _follow_command(self) -> list[Update]:
        assert self._span
        start, end = self._span
        first = max(start - _MARGIN, self._free_from, self._origin)
        kept = first - self._origin
        text, patience, prepare, confidence, words = self._reader.so_far(
            self._scores[kept:], self._samples[kept * FRAME_SAMPLES :]
        )
        quiet = self._now - end
        if quiet >= self._pause * patience or self._now - start >= _LONGEST:
            return [self._end_command()]
        if prepare and quiet >= (_MARGIN if patience <= 1 else self._pause):
            self._verdict()  # made while waiting, so that it is ready at the endpoint
        if text == self._partial:
            return []
        self._partial = text
        return [Update(text, None, confidence, later_words(words, first / _RATE))]

    def _verdict(self) -> Result:
        assert self._span
        first = max(self._span[0] - _MARGIN, self._free_from, self._origin)
        last = min(self._span[1] + _MARGIN, self._now)
        if self._prepared is None or self._prepared[0] != (first, last):
            samples = self._samples[
                (first - self._origin) * FRAME_SAMPLES : (last - self._origin) * FRAME_SAMPLES
            ]
            result = self._reader.verdict(samples, first / _RATE)
            duration = round(len(samples) / SAMPLE_RATE, 3)
            self._prepared = (first, last), replace(result, offset=first / _RATE, duration=duration)
        return self._prepared[1]

    def _end_command(self) -> Update:
        assert self._span
        self._commands += 1
        result = replace(self._verdict(), id=str(self._commands), warnings=self._warnings)
        self._free_from = min(self._span[1] + _MARGIN, self._now)
        self._span, self._partial, self._prepared = None, "", None
        return Update(result.text, result)


class Listener(Stream):
    """Feed it one stream of mono audio. A command ends after `pause` seconds without speech, or twice that
    if it is not yet a whole sentence. The other arguments are those of `listen`.
    """

    def __init__(
        self,
        grammar: Grammar | GrammarSource,
        *,
        model: Model | None = None,
        sample_rate: int = SAMPLE_RATE,
        pause: Seconds = 0.6,
        measure: str | None = None,
        threshold: float | None = None,
    ) -> None:
        judge = Judge.of(grammar, model, ListenOptions(measure, threshold))
        super().__init__(Commands(judge), judge.model, sample_rate, pause, judge.warnings)
        judge.warm_up()


def _is_steady(samples: Floats) -> bool:
    """Silence, a hum or a fan. They need no network, so an idle listener costs next to nothing."""
    size = 2 * FRAME_SAMPLES
    frames = samples[len(samples) % size :].reshape(-1, size)
    if not len(frames):
        return True
    energy = np.diff(frames, axis=1).var(axis=1)  # differences, so that a rumble does not hide speech
    return bool(energy.max() <= _STEADY * np.quantile(energy, 0.2) + 1e-10)
