"""Beam search by token passing. `scores` is always (frames, columns) float32 natural logs."""

import heapq
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from misheard.kernels import inlined, kernel
from misheard.lazy import lazy
from misheard.records import Floats, Ints
from misheard.search.graph import NULL, Graph, Walk

UNMARKED = -1
_FAR = 1 << 30
_STATE, _BEFORE, _FRAMES, _LAST_MARK = range(4)
# What a token carries for the one-pass confidence: its phone's and word's sums so far, and what it has just formed.
_PHONE_LOGS, _PHONE_FRAMES, _WORD_SUM, _WORD_PHONES, _PHONE_FORMED, _WORD_FORMED = range(6)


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
    def repeats(self) -> NDArray[np.bool_]:
        """(states,) whether it may last. Such a state is the last of its phone."""
        graph = self.graph
        return np.bincount(graph.sources[graph.sources == graph.targets], minlength=len(graph)) > 0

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


class OnePass(NamedTuple):
    """Asks the search for confidences, as `measures/one_pass.py` defines them.

    The scores times `sharpness` are log likelihoods, in the first `columns`. Silence, the first, is not judged.
    With `every_column`, a posterior is among all of those, and not only those that a surviving state reads.
    """

    sharpness: float
    columns: int
    every_column: bool = False


@dataclass(frozen=True, eq=False)
class Path:
    """states: (frames,). marks: each mark that was passed, and after how many frames.

    With `OnePass`, there is a confidence for each phone that has ended, and for each mark. A mark that
    follows no phone has NaN.
    """

    score: float
    states: Ints
    marks: tuple[tuple[int, int], ...]
    phone_confidences: NDArray[np.float64]
    mark_confidences: NDArray[np.float64]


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
    tallies: (tokens, 6) what it carries for the one-pass confidence, or no columns.
    """

    marked: MarkedGraph
    tokens: Ints
    totals: NDArray[np.float64]
    surviving: NDArray[np.bool_]
    tallies: NDArray[np.float64]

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
        line = _ancestors(self.tokens, token)
        rows = self.tokens[line]
        states = rows[:, _STATE]
        marks = self.marked.marks[states]
        passed = marks != UNMARKED
        phones = words = np.empty(0)
        if self.tallies.size:
            phones, words = self.tallies[line, _PHONE_FORMED], self.tallies[line[passed], _WORD_FORMED]
        return Path(
            float(self.totals[token]),
            states[self.marked.graph.labels[states] != NULL],
            tuple(zip(marks[passed].tolist(), rows[passed, _FRAMES].tolist(), strict=True)),
            phones[~np.isnan(phones)],
            words,
        )


class _Offers(NamedTuple):
    """What each state has been offered in this frame, best first: the scores, their tokens, and how many."""

    scores: NDArray[np.float64]
    givers: Ints
    counts: Ints


def beam_search(
    marked: MarkedGraph, scores: Floats, beam: Beam, *, finish: bool = True, one_pass: OnePass | None = None
) -> Search:
    """With `finish`, a state is dropped once it cannot reach the end in time, so that pruning never leaves
    only dead ends. Without it, `scores` may be the beginning of something longer.
    """
    found = _search(
        np.ascontiguousarray(scores, np.float32),
        marked.graph.walk(marked.graph.outgoing),
        (marked.marks, marked.null_ranks, marked.frames_to_finish, marked.repeats),
        (float(beam.width), beam.states, beam.tokens, float(beam.rival_width)),
        len(scores) if finish else _FAR - 1,
        one_pass or OnePass(0.0, 0),
    )
    return Search(marked, *found)


@kernel
def _search(
    scores: Floats,
    graph: Walk,
    by_state: tuple[Ints, Ints, Ints, NDArray[np.bool_]],
    beam: tuple[float, int, int, float],
    deadline: int,
    one_pass: OnePass,
) -> tuple[Ints, NDArray[np.float64], NDArray[np.bool_], NDArray[np.float64]]:
    labels, nulls, (offsets, targets, weights), start = graph
    marks, null_ranks, frames_to_finish, repeats = by_state
    width, most_states, most_tokens, rival_width = beam
    tokens = np.empty((4096, 4), np.int32)
    totals = np.empty(4096)
    histories = np.empty(4096, np.int64)  # a hash of the marks passed
    tokens[0], totals[0], histories[0] = 0, 0.0, 0
    tokens[0, _STATE] = start
    tallies = np.empty((4096, 6 if one_pass.columns else 0))
    tallies[0, :_PHONE_FORMED], tallies[0, _PHONE_FORMED:] = 0.0, np.nan
    posteriors = np.empty(one_pass.columns)
    offered = np.empty((len(labels), most_tokens))
    givers = np.empty((len(labels), most_tokens), np.int32)
    counts = np.zeros(len(labels), np.int32)
    offers = _Offers(offered, givers, counts)
    entered = np.empty(len(labels), np.int32)
    surviving = np.zeros(scores.shape, np.bool_)
    every_column = np.ones(one_pass.columns, np.bool_)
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
            rivals = every_column if one_pass.every_column else surviving[taken - 1]
            _log_posteriors(frame, rivals, one_pass.sharpness, posteriors)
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
                tallies = np.concatenate((tallies, tallies))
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
                if one_pass.columns:
                    left = tokens[giver, _STATE]
                    _inherit(tallies, count, giver, repeats[left] and left != state, marks[state] != UNMARKED)
                    if 0 < labels[state] < one_pass.columns:
                        tallies[count, _PHONE_LOGS] += posteriors[labels[state]]
                        tallies[count, _PHONE_FRAMES] += 1
                count += 1
            counts[state] = 0
    return tokens[:count], totals[:count], surviving, tallies[:count]


@kernel
def _log_posteriors(
    frame: Floats, surviving: NDArray[np.bool_], sharpness: float, posteriors: NDArray[np.float64]
) -> None:
    """Each likelihood over the sum of the survivors'. States that read one column are tied, and count once."""
    best, total = -np.inf, 0.0
    for column in range(len(posteriors)):
        posteriors[column] = sharpness * frame[column]
        if surviving[column]:
            best = max(best, posteriors[column])
    for column in range(len(posteriors)):
        if surviving[column]:
            total += np.exp(posteriors[column] - best)
    shift = best + np.log(total)
    for column in range(len(posteriors)):
        posteriors[column] -= shift


@inlined
def _inherit(tallies: NDArray[np.float64], token: int, giver: int, ends_phone: bool, ends_word: bool) -> None:
    """The token takes over the giver's sums, and forms the confidence of a phone or word that has ended."""
    logs, frames = tallies[giver, _PHONE_LOGS], tallies[giver, _PHONE_FRAMES]
    total, phones = tallies[giver, _WORD_SUM], tallies[giver, _WORD_PHONES]
    phone = word = np.nan
    if ends_phone and frames:
        phone = np.exp(logs / frames)
        logs, frames, total, phones = 0.0, 0.0, total + phone, phones + 1
    if ends_word and phones:
        word, total, phones = total / phones, 0.0, 0.0
    tallies[token, _PHONE_LOGS], tallies[token, _PHONE_FRAMES] = logs, frames
    tallies[token, _WORD_SUM], tallies[token, _WORD_PHONES] = total, phones
    tallies[token, _PHONE_FORMED], tallies[token, _WORD_FORMED] = phone, word


@inlined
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


@kernel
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


@kernel
def _ancestors(tokens: Ints, token: int) -> Ints:
    line = [np.int32(token)]
    while line[-1]:
        line.append(tokens[line[-1], _BEFORE])
    return np.array(line[::-1])


@kernel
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
