"""What a stream makes of each stretch of speech: a command, or any words."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from misheard.acoustic.clip import FRAME_SECONDS, Clip
from misheard.measures.one_pass import as_recognised
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Floats, Result, Seconds, Word
from misheard.search.beam import Beam
from misheard.tasks.listen.judge import Judge
from misheard.tasks.transcribe.task import transcribe

_UNFINISHED = 3.0  # how far behind the best whole sentence must be for the speaker to be given longer
_BEAM = Beam(width=25.0, states=1000)

_LEAST_GROWTH: Seconds = 0.9
_GROWTH = 1.3  # hearing it all again only when it is this much longer keeps the cost in step with the length
_LONG: Seconds = 10.0


class Progress(NamedTuple):
    """`patience` multiplies the pause that ends the speech. `prepare` asks for the verdict while waiting.

    Under a grammar, the words so far have their one-pass confidence, and times from the start of the stretch.
    """

    text: str
    patience: float
    prepare: bool
    confidence: float | None = None
    words: tuple[Word, ...] = ()


class Reader(Protocol):
    """`samples` are one stretch of speech, and `scores` its `frame_scores`."""

    def so_far(self, scores: Floats, samples: Floats) -> Progress: ...

    def verdict(self, samples: Floats, start: Seconds) -> Result: ...


@dataclass(frozen=True)
class Commands:
    judge: Judge

    def so_far(self, scores: Floats, samples: Floats) -> Progress:
        leader, behind = self.judge.recogniser.so_far(scores, _BEAM)
        found = as_recognised(leader, FRAME_SECONDS)
        confidence = found.confidence if found.words else None
        return Progress(found.text, 2 if behind > _UNFINISHED else 1, True, confidence, found.words)

    def verdict(self, samples: Floats, start: Seconds) -> Result:
        return self.judge(samples, start)


class Dictation:
    """For one stream at a time."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._text, self._heard = "", 0.0

    def so_far(self, scores: Floats, samples: Floats) -> Progress:
        length = len(samples) / SAMPLE_RATE
        if length >= max(self._heard + _LEAST_GROWTH, self._heard * _GROWTH):
            self._text, self._heard = self._model.proposal(Clip(samples), self._text), length
        # A breath is a better place to end long speech than the middle of a word.
        return Progress(self._text, 0.5 if length > _LONG else 1, prepare=False)

    def verdict(self, samples: Floats, start: Seconds) -> Result:
        self._text, self._heard = "", 0.0
        return later(
            transcribe(samples, sample_rate=SAMPLE_RATE, model=self._model.in_language(self._model.language)),
            start,
        )


def later_words(words: Iterable[Word], by: Seconds) -> tuple[Word, ...]:
    def moved(time: Seconds | None) -> Seconds | None:
        return None if time is None else round(time + by, 3)

    return tuple(replace(word, start=moved(word.start), end=moved(word.end)) for word in words)


def later(result: Result, by: Seconds) -> Result:
    """With the times of its words and omissions moved."""
    return replace(
        result,
        words=later_words(result.words, by),
        omissions=tuple(
            replace(one, start=round(one.start + by, 3), end=round(one.end + by, 3))
            for one in result.omissions
        ),
    )
