"""The sentences of a grammar that best fit a posteriorgram."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from misheard.grammar.compile import SILENCE, STATES_PER_PHONE, compile_net
from misheard.grammar.word_net import Entry, Meaning, WordNet, meaning
from misheard.lazy import lazy
from misheard.records import Floats, Ints, Posteriorgram, Seconds, Segment, Word
from misheard.search.beam import Beam, MarkedGraph, OnePass, Path, beam_search
from misheard.search.units import Speller

ACOUSTIC_SCALE = 0.3
"""Neighbouring frames are far from independent, so their evidence counts for less against the weights."""
_PRIOR_WEIGHT = 0.5
_FLOOR = 12.0  # no one frame may veto a sentence
_ANYTHING_COST = 1.5  # for each frame, so that a wildcard takes only what the grammar's words cannot


def frame_scores(phones: Posteriorgram) -> Floats:
    """(frames, labels + 1): each label against the frame's best, and a last column for any speech."""
    scores = (
        phones.log_probs
        if phones.log_priors is None
        else phones.log_probs - _PRIOR_WEIGHT * phones.log_priors
    )
    scores = np.maximum(scores - scores.max(axis=1, keepdims=True), -_FLOOR)
    anything = scores[:, SILENCE + 1 :].max(axis=1, keepdims=True) - _ANYTHING_COST
    return (np.hstack([scores, anything]) * ACOUSTIC_SCALE).astype(np.float32)


@dataclass(frozen=True)
class SaidWord:
    """An entry over frames `start <= t < end`. A wildcard has no `phones`."""

    entry: Entry
    start: int
    end: int
    phones: tuple[Segment, ...]

    def covers_middle_of(self, other: "SaidWord") -> bool:
        return 2 * self.start <= other.start + other.end <= 2 * self.end


@dataclass(frozen=True, eq=False)
class Sentence:
    """`score` is the sum of the frames' scores and the grammar's weights."""

    recogniser: "Recogniser"
    path: Path

    @property
    def score(self) -> float:
        return self.path.score

    @lazy
    def entries(self) -> list[Entry]:
        return [self.recogniser.net.entries[mark] for mark, _ in self.path.marks]

    @lazy
    def meaning(self) -> Meaning:
        return meaning(self.entries)

    @lazy
    def labels(self) -> Ints:
        """(frames,) the column that each frame reads."""
        return self.recogniser.marked.graph.labels[self.path.states]

    @lazy
    def words(self) -> list[SaidWord]:
        words, start = [], 0
        for entry, (_, end) in zip(self.entries, self.path.marks, strict=True):
            phones = self._phones(start, end)
            words.append(SaidWord(entry, phones[0].start, end, phones if entry.readings else ()))
            start = end
        return words

    def timed_words(self, confidences: Iterable[float], frame_seconds: Seconds) -> tuple[Word, ...]:
        """With a confidence for each entry. Wildcards are left out."""
        return tuple(
            Word(
                word=word.entry.text,
                start=round(word.start * frame_seconds, 3),
                end=round(word.end * frame_seconds, 3),
                confidence=round(float(confidence), 4),
            )
            for word, confidence in zip(self.words, confidences, strict=True)
            if word.phones
        )

    def _phones(self, start: int, end: int) -> tuple[Segment, ...]:
        spoken = start + np.flatnonzero(self.labels[start:end] != SILENCE)
        # A phone's last state is the only one that repeats, so every so many new states begin a phone.
        firsts = np.flatnonzero(np.diff(self.path.states[spoken], prepend=-1))[::STATES_PER_PHONE]
        starts, lasts = spoken[firsts].tolist(), spoken[np.append(firsts[1:], 0) - 1].tolist()
        return tuple(
            Segment(int(self.labels[first]), first, last + 1)
            for first, last in zip(starts, lasts, strict=True)
        )


@dataclass(frozen=True, eq=False)
class Recognition:
    """`sentences` are best first, and none if the audio is too short for any."""

    sentences: list[Sentence]

    def posteriors(self, scale: float = 1.0) -> NDArray[np.float64]:
        scores = scale * np.array([sentence.score for sentence in self.sentences])
        return np.exp(scores - np.logaddexp.reduce(scores))


@dataclass(frozen=True, eq=False)
class Recogniser:
    net: WordNet
    marked: MarkedGraph

    @classmethod
    def of(cls, net: WordNet, speller: Speller, labels: int, *, merge: bool = True) -> "Recogniser":
        return cls(net, compile_net(net, speller, labels, merge=merge))

    def recognise(
        self, scores: Floats, beam: Beam, *, one_pass: bool = True, every_phone: bool = False
    ) -> Recognition:
        """`scores` are from `frame_scores`. With `one_pass`, each path comes with its confidences.

        With `every_phone`, those are among all phones, and not only those of the surviving states.
        """
        wanted = _one_pass(scores, every_phone) if one_pass else None
        search = beam_search(self.marked, scores, beam, one_pass=wanted)
        return Recognition([Sentence(self, path) for path in search.paths()])

    def so_far(self, scores: Floats, beam: Beam) -> tuple[Sentence, float]:
        """The words that have been finished, and how far the best whole sentence is behind them."""
        search = beam_search(self.marked, scores, beam, finish=False, one_pass=_one_pass(scores))
        leader = Sentence(self, search.leading_path())
        whole = max((path.score for path in search.paths() if path.marks), default=-np.inf)
        return leader, leader.score - whole


def _one_pass(scores: Floats, every_phone: bool = False) -> OnePass:
    return OnePass(1 / ACOUSTIC_SCALE, scores.shape[1] - 1, every_phone)
