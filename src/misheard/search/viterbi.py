"""Exact best paths through a graph. `scores` is always (frames, columns) float32 natural logs."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from misheard.kernels import kernel
from misheard.records import Floats, Ints
from misheard.search.graph import NULL, Graph, Walk


@dataclass(frozen=True, eq=False)
class BestPath:
    """`states` is the state at each frame."""

    states: Ints
    score: float


def best_path(graph: Graph, scores: Floats) -> BestPath | None:
    """None if no path takes exactly these frames. Needs four bytes for each frame and state."""
    back = np.empty((len(scores) + 1, len(graph)), np.int32)
    score = _sweep(graph, scores, np.array([graph.final], np.int32), back)[-1, 0]
    if score == -np.inf:
        return None
    return BestPath(_trace(graph.labels, back, graph.final), float(score))


def best_scores_through(graph: Graph, scores: Floats, probes: Ints) -> NDArray[np.float64]:
    """(frames + 1, probes): the best whole path that passes each null state after that many frames."""
    unkept = np.empty((1, len(graph)), np.int32)
    before = _sweep(graph, scores, probes, unkept)
    after = _sweep(graph.reversed(), scores[::-1], probes, unkept)
    return before + after[::-1]


def _sweep(graph: Graph, scores: Floats, probes: Ints, back: Ints) -> NDArray[np.float64]:
    scores = np.ascontiguousarray(scores, np.float32)
    emitting = np.flatnonzero(graph.labels != NULL).astype(np.int32)
    return _forward(scores, graph.walk(graph.incoming), emitting, probes, back)


@kernel
def _forward(scores: Floats, graph: Walk, emitting: Ints, probes: Ints, back: Ints) -> NDArray[np.float64]:
    """The probes' best scores after each number of frames. Fills `back` if it has a row for each."""
    labels, nulls, (offsets, sources, weights), start = graph
    watched = np.empty((len(scores) + 1, len(probes)))
    now = np.full(len(labels), -np.inf)
    earlier = now.copy()
    for taken in range(len(scores) + 1):
        came = back[min(taken, len(back) - 1)]
        earlier, now = now, earlier
        if taken:
            frame = scores[taken - 1]
            for state in emitting:
                best, source = -np.inf, -1
                for arc in range(offsets[state], offsets[state + 1]):
                    score = earlier[sources[arc]] + weights[arc]
                    if score > best:
                        best, source = score, sources[arc]
                now[state], came[state] = best + frame[labels[state]], source
        for state in nulls:
            best, source = (0.0 if state == start and not taken else -np.inf), -1
            for arc in range(offsets[state], offsets[state + 1]):
                score = now[sources[arc]] + weights[arc]
                if score > best:
                    best, source = score, sources[arc]
            now[state], came[state] = best, source
        for index in range(len(probes)):
            watched[taken, index] = now[probes[index]]
    return watched


@kernel
def _trace(labels: Ints, back: Ints, state: int) -> Ints:
    taken = len(back) - 1
    states = np.empty(taken, np.int32)
    while taken:
        source = back[taken, state]
        if labels[state] != NULL:
            taken -= 1
            states[taken] = state
        state = source
    return states
