"""A posteriorgram to a dense phone lattice, by a search over a phone bigram.

At each frame there is a node for each history and one for each unit. An empty arc from a history to a unit
carries the bigram's score, and an arc from the unit to a later history carries the phone and its frames:

    history ──language──► unit ──phone, acoustic──► history ──language──► unit ── …

So the arcs grow with pairs of phones plus durations, not with their product.
"""

from typing import NamedTuple

import numpy as np

from misheard.kernels import inlined, kernel
from misheard.lattice.lattice import EMPTY, MOST_ARCS, Doubles, Lattice, Weights, check_size, tidy
from misheard.records import Ints, Posteriorgram
from misheard.search.phone_bigram import PhoneBigram

PHONE_BEAM = 10.0
PHONE_WEIGHTS = Weights(acoustic=0.5)
ONE_FRAME = -3.0
"""The acoustic score for a phone that lasts only one frame."""

_LONGEST = 40  # frames; a phone that is held longer is said again
_MOST_UNITS = 24  # that start at one frame; without a cap, noise fills the lattice with everything
_FLOOR = 12.0  # one wild frame must not rule a phone out


class _Search(NamedTuple):
    totals: Doubles  # (frames + 1, units) running sums of the acoustic scores
    bigram: Doubles
    leads_to: Ints
    longest: Ints
    weight: float


def acoustic_scores(posteriorgram: Posteriorgram) -> Doubles:
    """(frames, labels) scaled log likelihoods, against each frame's best."""
    scores = posteriorgram.scaled_likelihoods().astype(np.float64)
    return np.maximum(scores - scores.max(axis=1, keepdims=True), -_FLOOR)


def phone_lattice(posteriorgram: Posteriorgram, bigram: PhoneBigram, beam: float = PHONE_BEAM) -> Lattice:
    """The arcs of the paths within `beam` of the best, with times from the posteriorgram's start."""
    totals = np.cumsum(np.pad(acoustic_scores(posteriorgram), ((1, 0), (0, 0))), axis=0)[:, bigram.labels]
    longest = np.where(np.arange(len(bigram.labels)) == bigram.pause, 1, _LONGEST).astype(np.int32)
    search = _Search(
        np.ascontiguousarray(totals), bigram.log_probs, bigram.leads_to, longest, PHONE_WEIGHTS.acoustic
    )
    to_history, to_unit = _forward(search, bigram.pause)
    from_history, from_unit = _backward(search)
    least = from_history[0, bigram.pause] - beam - 1e-9
    through = to_unit + from_unit
    cap = -np.partition(-through, rank := min(_MOST_UNITS, through.shape[1]) - 1, axis=1)[:, rank, None]
    to_unit[through < cap] = from_unit[through < cap] = -np.inf
    passes = (to_history, to_unit, from_history, from_unit)
    count = _arcs(search, passes, least, np.empty((0, 3), np.int32), np.empty((0, 2)))
    check_size(count)
    ends, scores = np.empty((count, 3), np.int32), np.empty((count, 2))
    _arcs(search, passes, least, ends, scores)

    labels = np.append(bigram.labels + 1, EMPTY).astype(np.int32)
    labels[bigram.pause] = EMPTY
    used = np.zeros(ends[:, :2].max() + 1, bool)
    used[ends[:, :2]] = True
    number = (np.cumsum(used) - 1).astype(np.int32)
    frames = np.minimum(np.flatnonzero(used) // sum(bigram.log_probs.shape), len(posteriorgram))
    loose = Lattice(
        ("", *posteriorgram.labels),
        number[ends[:, 0]],
        number[ends[:, 1]],
        labels[ends[:, 2]],
        scores[:, 0],
        scores[:, 1],
        frames * posteriorgram.frame_seconds,
        PHONE_WEIGHTS,
    )
    return tidy(loose, 0, len(frames) - 1)


@inlined
def _acoustic(totals: Doubles, longest: Ints, unit: int, start: int, end: int) -> float:
    short = end == start + 1 and longest[unit] > 1
    return totals[end, unit] - totals[start, unit] + (ONE_FRAME if short else 0.0)


@kernel
def _forward(search: _Search, first: int) -> tuple[Doubles, Doubles]:
    """The best score from the start to each history and to each unit, at each frame."""
    totals, bigram, leads_to, longest, weight = search
    to_history, to_unit = np.full((len(totals), len(bigram)), -np.inf), np.full(totals.shape, -np.inf)
    to_history[0, first] = 0.0
    for frame in range(len(totals) - 1):
        for history in range(len(bigram)):
            for unit in range(len(leads_to)):
                score = to_history[frame, history] + bigram[history, unit]
                to_unit[frame, unit] = max(to_unit[frame, unit], score)
        for unit, history in enumerate(leads_to):
            for end in range(frame + 1, min(frame + longest[unit] + 1, len(totals))):
                score = to_unit[frame, unit] + weight * _acoustic(totals, longest, unit, frame, end)
                to_history[end, history] = max(to_history[end, history], score)
    return to_history, to_unit


@kernel
def _backward(search: _Search) -> tuple[Doubles, Doubles]:
    """The same, from each to the end. A clip may stop in the middle of a word."""
    totals, bigram, leads_to, longest, weight = search
    from_history, from_unit = np.full((len(totals), len(bigram)), -np.inf), np.full(totals.shape, -np.inf)
    from_history[-1] = 0.0
    for frame in range(len(totals) - 2, -1, -1):
        for unit, history in enumerate(leads_to):
            for end in range(frame + 1, min(frame + longest[unit] + 1, len(totals))):
                score = weight * _acoustic(totals, longest, unit, frame, end) + from_history[end, history]
                from_unit[frame, unit] = max(from_unit[frame, unit], score)
        for history in range(len(bigram)):
            for unit in range(len(leads_to)):
                score = bigram[history, unit] + from_unit[frame, unit]
                from_history[frame, history] = max(from_history[frame, history], score)
    return from_history, from_unit


@kernel
def _arcs(search: _Search, passes: tuple[Doubles, ...], least: float, ends: Ints, scores: Doubles) -> int:
    """Counts the arcs on paths that score `least` or more, and fills as many rows as there are.

    ends: (arcs, 3) source, target and unit, or -1. scores: (arcs, 2) acoustic and language.
    """
    totals, bigram, leads_to, longest, weight = search
    to_history, to_unit, from_history, from_unit = passes
    histories, stride, last = len(bigram), len(bigram) + len(leads_to), len(totals) - 1
    count = 0

    def add(row: int, source: int, target: int, unit: int, acoustic: float, language: float) -> int:
        if row < len(ends):
            ends[row, 0], ends[row, 1], ends[row, 2] = source, target, unit
            scores[row, 0], scores[row, 1] = acoustic, language
        return row + 1

    for frame in range(last):
        for unit, after in enumerate(leads_to):
            if to_unit[frame, unit] + from_unit[frame, unit] < least or count > MOST_ARCS:
                continue
            node = frame * stride + histories + unit
            for history in range(histories):
                if to_history[frame, history] + bigram[history, unit] + from_unit[frame, unit] >= least:
                    count = add(count, frame * stride + history, node, -1, 0.0, bigram[history, unit])
            for end in range(frame + 1, min(frame + longest[unit], last) + 1):
                acoustic = _acoustic(totals, longest, unit, frame, end)
                if to_unit[frame, unit] + weight * acoustic + from_history[end, after] >= least:
                    count = add(count, node, end * stride + after, unit, acoustic, 0.0)
    for history in range(histories):
        if to_history[last, history] >= least:
            count = add(count, last * stride + history, (last + 1) * stride, -1, 0.0, 0.0)
    return count
