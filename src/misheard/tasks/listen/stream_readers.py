"""What a stream makes of each stretch of speech: a command, or any words."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

from misheard.acoustic.clip import Clip
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Floats, Result, Seconds
from misheard.search.beam import Beam
from misheard.tasks.listen.judge import Judge
from misheard.tasks.transcribe.task import transcribe

_UNFINISHED = 3.0  # how far behind the best whole sentence must be for the speaker to be given longer
_BEAM = Beam(width=25.0, states=1000)

_LEAST_GROWTH: Seconds = 0.9
_GROWTH = 1.3  # hearing it all again only when it is this much longer keeps the cost in step with the length
_LONG: Seconds = 10.0


class Progress(NamedTuple):
    """`patience` multiplies the pause that ends the speech. `prepare` asks for the verdict while waiting."""

    text: str
    patience: float
    prepare: bool


class Reader(Protocol):
    """`samples` are one stretch of speech, and `scores` its `frame_scores`."""

    def so_far(self, scores: Floats, samples: Floats) -> Progress: ...

    def verdict(self, samples: Floats, start: Seconds) -> Result: ...


@dataclass(frozen=True)
class Commands:
    judge: Judge

    def so_far(self, scores: Floats, samples: Floats) -> Progress:
        text, behind = self.judge.recogniser.so_far(scores, _BEAM)
        return Progress(text, 2 if behind > _UNFINISHED else 1, prepare=True)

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


def later(result: Result, by: Seconds) -> Result:
    """With the times of its words and omissions moved."""

    def moved(time: Seconds | None) -> Seconds | None:
        return None if time is None else round(time + by, 3)

    return replace(
        result,
        words=tuple(replace(word, start=moved(word.start), end=moved(word.end)) for word in result.words),
        omissions=tuple(
            replace(one, start=round(one.start + by, 3), end=round(one.end + by, 3))
            for one in result.omissions
        ),
    )
