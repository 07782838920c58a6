"""Beam search by token passing. `scores` is always (frames, columns) float32 natural logs."""

import heapq
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from misheard.lazy import lazy
from misheard.records import Floats, Ints
from misheard.search.graph import NULL, Graph, Walk

UNMARKED = -1
_FAR = 1 << 30
_STATE, _BEFORE, _FRAMES, _LAST_MARK = range(4)


@dataclass(frozen=True, eq=False)
class MarkedGraph:
    """marks: (states,) what a null state stands for, such as the word that ends there, or UNMARKED."""

    graph: Graph
    marks: Ints

    @lazy
    def null_ranks(self) -> Ints:
        ranks = np.zeros(len(self.graph), np.int32)
        ranks[self.graph.null_order] = np.arange(len(self.graph.null_order))
        return ranks

    @lazy
    def frames_to_finish(self) -> Ints:
        """(states,) the fewest further frames in which each state can reach the final one."""
        return _frames_to_finish(self.graph.labels, *self.graph.incoming[:2], self.graph.final)


@dataclass(frozen=True)
class Beam:
    """A state survives a frame if it is within `width` of the best, and among the best `states`.

    It keeps up to `tokens` paths with different marks, each within `rival_width` of its own best.
    """

    width: float = 40.0
    states: int = 3000
    tokens: int = 1
    rival_width: float = 12.0


@dataclass(frozen=True, eq=False)
class Path:
    """states: (frames,). marks: each mark that was passed, and after how many frames."""

    score: float
    states: Ints
    marks: tuple[tuple[int, int], ...]


class Spans(NamedTuple):
    """A lattice whose nodes are times: each mark over frames `start <= t < end`, in order of `ends`."""

    marks: Ints
    starts: Ints
    ends: Ints
    scores: NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Search:
    """Every token that survived.

    tokens: (tokens, 4) its state, the token before it, the frames taken, and the last marked token before it.
    totals: (tokens,) its score from the start.
    surviving: (frames, columns) whether any state that survived the frame reads the column.
    """

    marked: MarkedGraph
    tokens: Ints
    totals: NDArray[np.float64]
    surviving: NDArray[np.bool_]

    def paths(self) -> list[Path]:
        """Those that reach the final state with the last frame, best first."""
        last = self._last()
        return [self._path(token) for token in last[self.tokens[last, _STATE] == self.marked.graph.final]]

    def leading_path(self) -> Path:
        """The best path so far, wherever it has got to."""
        return self._path(self._last()[0])

    def marked_spans(self, most: int) -> Spans:
        """The `most` best marks that were passed after each frame, each from the mark before it."""
        marks = self.marked.marks[self.tokens[:, _STATE]]
        passed = np.flatnonzero(marks != UNMARKED)
        passed = passed[np.lexsort((-self.totals[passed], self.tokens[passed, _FRAMES]))]
        ends = self.tokens[passed, _FRAMES]
        passed = passed[np.arange(len(ends)) - np.searchsorted(ends, ends) < most]
        before = self.tokens[passed, _LAST_MARK]
        gains = self.totals[passed] - self.totals[before]
        return Spans(marks[passed], self.tokens[before, _FRAMES], self.tokens[passed, _FRAMES], gains)

    def _last(self) -> NDArray[np.intp]:
        last = np.flatnonzero(self.tokens[:, _FRAMES] == len(self.surviving))
        return last[np.argsort(-self.totals[last], kind="stable")]

    def _path(self, token: int) -> Path:
        rows = self.tokens[_ancestors(self.tokens, token)]
        states = rows[:, _STATE]
        marks = self.marked.marks[states]
        passed = marks != UNMARKED
        return Path(
            float(self.totals[token]),
            states[self.marked.graph.labels[states] != NULL],
            tuple(zip(marks[passed].tolist(), rows[passed, _FRAMES].tolist(), strict=True)),
        )


class _Offers(NamedTuple):
    """What each state has been offered in this frame, best first: the scores, their tokens, and how many."""

    scores: NDArray[np.float64]
    givers: Ints
    counts: Ints


def beam_search(marked: MarkedGraph, scores: Floats, beam: Beam, *, finish: bool = True) -> Search:
    """With `finish`, a state is dropped once it cannot reach the end in time, so that pruning never leaves
    only dead ends. Without it, `scores` may be the beginning of something longer.
    """
    found = _search(
        np.ascontiguousarray(scores, np.float32),
        marked.graph.walk(marked.graph.outgoing),
        (marked.marks, marked.null_ranks, marked.frames_to_finish),
        (float(beam.width), beam.states, beam.tokens, float(beam.rival_width)),
        len(scores) if finish else _FAR - 1,
    )
    return Search(marked, *found)


@njit(cache=True, nogil=True)
def _search(
    scores: Floats,
    graph: Walk,
    by_state: tuple[Ints, Ints, Ints],
    beam: tuple[float, int, int, float],
    deadline: int,
) -> tuple[Ints, NDArray[np.float64], NDArray[np.bool_]]:
    labels, nulls, (offsets, targets, weights), start = graph
    marks, null_ranks, frames_to_finish = by_state
    width, most_states, most_tokens, rival_width = beam
    tokens = np.empty((4096, 4), np.int32)
    totals = np.empty(4096)
    histories = np.empty(4096, np.int64)  # a hash of the marks passed
    tokens[0], totals[0], histories[0] = 0, 0.0, 0
    tokens[0, _STATE] = start
    offered = np.empty((len(labels), most_tokens))
    givers = np.empty((len(labels), most_tokens), np.int32)
    counts = np.zeros(len(labels), np.int32)
    offers = _Offers(offered, givers, counts)
    entered = np.empty(len(labels), np.int32)
    surviving = np.zeros(scores.shape, np.bool_)
    waiting = [np.int32(0) for _ in range(0)]
    first, count = 0, 1
    for taken in range(len(scores) + 1):
        ready = 0
        if taken:
            frame = scores[taken - 1]
            best = -np.inf
            for token in range(first, count):
                state = tokens[token, _STATE]
                for arc in range(offsets[state], offsets[state + 1]):
                    target = targets[arc]
                    if labels[target] == NULL or taken + frames_to_finish[target] > deadline:
                        continue
                    score = totals[token] + weights[arc] + frame[labels[target]]
                    if score > best - width:
                        best = max(best, score)
                        if not counts[target]:
                            entered[ready] = target
                            ready += 1
                        _offer(offers, histories, target, score, token)
            ready = _prune(entered, ready, offers, best - width, most_states)
            for index in range(ready):
                surviving[taken - 1, labels[entered[index]]] = True
            first = count
        # Tokens are made for the surviving states, then for the null states in their order.
        done, spread = 0, first
        while True:
            for token in range(spread, count):
                state = tokens[token, _STATE]
                for arc in range(offsets[state], offsets[state + 1]):
                    target = targets[arc]
                    if labels[target] == NULL:
                        if not counts[target]:
                            heapq.heappush(waiting, null_ranks[target])
                        _offer(offers, histories, target, totals[token] + weights[arc], token)
            spread = count
            if done < ready:
                state = entered[done]
                done += 1
            elif waiting:
                state = nulls[heapq.heappop(waiting)]
            else:
                break
            if count + most_tokens > len(totals):
                tokens = np.concatenate((tokens, tokens))
                totals = np.concatenate((totals, totals))
                histories = np.concatenate((histories, histories))
            for place in range(counts[state]):
                if offered[state, place] < offered[state, 0] - rival_width:
                    break
                giver = givers[state, place]
                tokens[count, _STATE], tokens[count, _BEFORE], tokens[count, _FRAMES] = state, giver, taken
                after_mark = marks[tokens[giver, _STATE]] != UNMARKED
                tokens[count, _LAST_MARK] = giver if after_mark else tokens[giver, _LAST_MARK]
                totals[count], histories[count] = offered[state, place], histories[giver]
                if marks[state] != UNMARKED:
                    histories[count] = (histories[giver] + marks[state] + 1) * 0x2545F4914F6CDD1D
                count += 1
            counts[state] = 0
    return tokens[:count], totals[:count], surviving


@njit(cache=True, inline="always")
def _offer(offers: _Offers, histories: NDArray[np.int64], state: int, score: float, token: int) -> None:
    """The token takes the place of a worse one with the same marks, or else of the worst."""
    offered, givers, counts = offers
    place = 0
    while place < counts[state] and histories[givers[state, place]] != histories[token]:
        place += 1
    if place == counts[state] and place < offered.shape[1]:
        counts[state] += 1
        offered[state, place] = -np.inf
    place = min(place, offered.shape[1] - 1)
    if score > offered[state, place]:
        while place and offered[state, place - 1] < score:
            offered[state, place], givers[state, place] = offered[state, place - 1], givers[state, place - 1]
            place -= 1
        offered[state, place], givers[state, place] = score, token


@njit(cache=True, nogil=True)
def _prune(entered: Ints, ready: int, offers: _Offers, cutoff: float, most_states: int) -> int:
    """Moves the survivors to the front of `entered`, and counts them."""
    offered, _, counts = offers
    if ready > most_states:
        bests = np.array([offered[state, 0] for state in entered[:ready]])
        cutoff = max(cutoff, np.partition(bests, ready - most_states)[ready - most_states])
    kept = 0
    for index in range(ready):
        state = entered[index]
        if offered[state, 0] >= cutoff:
            entered[kept] = state
            kept += 1
        else:
            counts[state] = 0
    return kept


@njit(cache=True, nogil=True)
def _ancestors(tokens: Ints, token: int) -> Ints:
    line = [np.int32(token)]
    while line[-1]:
        line.append(tokens[line[-1], _BEFORE])
    return np.array(line[::-1])


@njit(cache=True, nogil=True)
def _frames_to_finish(labels: Ints, offsets: Ints, sources: Ints, final: int) -> Ints:
    frames = np.full(len(labels), _FAR, np.int32)
    queue = [(0, np.int64(final))]
    while queue:
        needed, state = heapq.heappop(queue)
        if frames[state] == _FAR:
            frames[state] = needed
            for arc in range(offsets[state], offsets[state + 1]):
                heapq.heappush(queue, (needed + int(labels[state] != NULL), np.int64(sources[arc])))
    return frames
