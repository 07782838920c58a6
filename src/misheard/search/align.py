"""Put a text's tokens in time."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from misheard.lazy import lazy
from misheard.records import Floats, Posteriorgram, Segment
from misheard.search.text_graph import Choices, Rivals, TextGraph, Tolerance, frame_scores, text_graph
from misheard.search.viterbi import best_path, best_scores_through

# Each with a floor under the scores, since one wild frame must not decide an alignment.
_FOR_PHONES = Tolerance(anything=2.0, insert=8.0, replace=12.0, skip=12.0, skip_further=3.0), -12.0
_FOR_LETTERS = Tolerance(anything=3.0, insert=4.0, replace=12.0, skip=12.0, skip_further=3.0), -20.0

Span = tuple[int, int]
"""Frames start <= t < end."""


@dataclass(frozen=True)
class Placed:
    """A token on frames start <= t < end. If `replaced`, other speech fits there better; its `segments` are
    then the best that the token can do, and empty if it is too long to fit.
    """

    start: int
    end: int
    reading: int
    segments: tuple[Segment, ...]
    replaced: bool = False


@dataclass(frozen=True)
class Alignment:
    """`tokens` holds None for a skipped one. `gaps[i]` is speech before token i that the text lacks."""

    tokens: tuple[Placed | None, ...]
    gaps: tuple[Span | None, ...]

    def room(self, first: int, last: int, frames: int) -> Span:
        """The frames between the placed tokens before `first` and those from `last` on."""
        start = next((placed.end for placed in reversed(self.tokens[:first]) if placed), 0)
        return start, next((placed.start for placed in self.tokens[last:] if placed), frames)


class TextSearch:
    """A text against a posteriorgram. Time and memory grow with frames times tokens: see `long_audio`."""

    def __init__(
        self,
        posteriorgram: Posteriorgram,
        tokens: Sequence[Choices],
        tolerance: Tolerance | None = None,
        rivals: Sequence[Rivals] = (),
    ) -> None:
        self.posteriorgram = posteriorgram
        self.tokens = tokens
        usual, floor = _FOR_LETTERS if posteriorgram.ctc else _FOR_PHONES
        self._text = text_graph(tokens, posteriorgram, tolerance or usual, rivals)
        self.scores = frame_scores(posteriorgram, tolerance or usual, floor)

    @lazy
    def alignment(self) -> Alignment:
        found = _align(self._text, self.scores)
        assert found is not None, "a tolerant graph takes any number of frames"
        tokens = tuple(
            self._squeezed(placed, choices) if placed and placed.replaced else placed
            for placed, choices in zip(found.tokens, self.tokens, strict=True)
        )
        return replace(found, tokens=tokens)

    def best_through(self) -> dict[str, NDArray[np.float64]]:
        """For each of the graph's probes, the score of the best path through it; -inf if there is none."""
        states = np.concatenate(list(self._text.probes.values()))
        best = np.full(len(states), -np.inf)
        best[states >= 0] = best_scores_through(self._text.graph, self.scores, states[states >= 0]).max(
            axis=0
        )
        ends = np.cumsum([len(probes) for probes in self._text.probes.values()])
        return dict(zip(self._text.probes, np.split(best, ends[:-1]), strict=True))

    def _squeezed(self, placed: Placed, choices: Choices) -> Placed:
        forced = force(self.posteriorgram, [choices], self.scores[placed.start : placed.end])
        if forced is None or forced.tokens[0] is None:
            return placed
        inside = shifted(forced.tokens[0], placed.start)
        return replace(placed, reading=inside.reading, segments=inside.segments)


def force(posteriorgram: Posteriorgram, tokens: Sequence[Choices], scores: Floats) -> Alignment | None:
    """Every token said, over `scores` with the posteriorgram's columns. None if the frames are too few."""
    return _align(text_graph(tokens, posteriorgram, None), scores)


def shifted(placed: Placed, frames: int) -> Placed:
    segments = tuple(Segment(s.label, s.start + frames, s.end + frames) for s in placed.segments)
    return replace(placed, start=placed.start + frames, end=placed.end + frames, segments=segments)


def _align(text: TextGraph, scores: Floats) -> Alignment | None:
    path = best_path(text.graph, scores)
    if path is None:
        return None
    count = len(text.probes["said"])
    tokens: list[Placed | None] = [None] * count
    gaps: list[Span | None] = [None] * (count + 1)
    owners, units = text.tokens[path.states], text.units[path.states]
    for index in np.unique(owners[owners >= 0]):
        frames = np.flatnonzero(owners == index)
        start, end, reading = int(frames[0]), int(frames[-1]) + 1, int(text.readings[path.states[frames[0]]])
        runs = np.split(frames, np.flatnonzero(np.diff(units[frames])) + 1) if reading >= 0 else []
        segments = tuple(
            Segment(int(text.graph.labels[path.states[run[0]]]), int(run[0]), int(run[-1]) + 1)
            for run in runs
        )
        tokens[index] = Placed(start, end, max(reading, 0), segments, replaced=reading < 0)
    owners = text.gaps[path.states]
    for index in np.unique(owners[owners >= 0]):
        frames = np.flatnonzero(owners == index)
        gaps[index] = int(frames[0]), int(frames[-1]) + 1
    return Alignment(tuple(tokens), tuple(gaps))
