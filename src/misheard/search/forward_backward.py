"""Each label's posterior at each frame, summed over every path through a graph."""

import numpy as np
from numpy.typing import NDArray

from misheard.kernels import kernel
from misheard.records import Floats, Ints
from misheard.search.graph import NULL, Graph, Walk

Shares = NDArray[np.float64]

_BLOCK = 64
_LEAST = -60.0  # keeps some path alive, and the division by a frame's score finite


def label_posteriors(graph: Graph, scores: Floats) -> Shares | None:
    """(frames, columns) probabilities, given (frames, columns) log scores. None if no path takes the frames.

    The recursions are rescaled at each frame. Only every 64th forward vector is kept and the rest are computed
    again on the way back, so a lexicon's graph fits in memory.
    """
    likelihoods = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), _LEAST), dtype=np.float64)
    forward, backward = _with_odds(graph), _with_odds(graph.reversed())
    starts = range(0, len(scores), _BLOCK)
    kept = [_first(forward)]
    for start in starts:
        kept.append(_advance(forward, kept[-1], likelihoods[start : start + _BLOCK])[-1].copy())
    if not kept[-1][graph.final] > 0:
        return None
    posteriors = np.empty_like(likelihoods)
    later = _first(backward)
    for start in reversed(starts):
        block = likelihoods[start : start + _BLOCK]
        alphas = _advance(forward, kept[start // _BLOCK], block)
        betas = _advance(backward, later, block[::-1].copy())
        # Both recursions have counted the frame's own likelihood.
        posteriors[start : start + _BLOCK] = _by_label(alphas, betas, graph.labels, scores.shape[1]) / block
        later = betas[-1]
    return posteriors / posteriors.sum(axis=1, keepdims=True)


def _with_odds(graph: Graph) -> Walk:
    return graph.walk(graph.incoming._replace(weights=np.exp(graph.incoming.weights, dtype=np.float64)))


def _first(graph: Walk) -> Shares:
    shares = np.zeros(len(graph.labels))
    shares[graph.start] = 1
    _through_nulls(shares, graph.nulls, *graph.arcs)
    return shares


@kernel
def _advance(graph: Walk, shares: Shares, likelihoods: Shares) -> Shares:
    labels, nulls, (offsets, sources, odds), _ = graph
    rows = np.zeros((len(likelihoods), len(labels)))
    for frame in range(len(likelihoods)):
        row, total = rows[frame], 1e-300
        for state in range(len(labels)):
            if labels[state] != NULL:
                entering = 0.0
                for arc in range(offsets[state], offsets[state + 1]):
                    entering += shares[sources[arc]] * odds[arc]
                row[state] = entering * likelihoods[frame, labels[state]]
                total += row[state]
        row /= total
        _through_nulls(row, nulls, offsets, sources, odds)
        shares = row
    return rows


@kernel
def _through_nulls(shares: Shares, nulls: Ints, offsets: Ints, sources: Ints, odds: Shares) -> None:
    for state in nulls:
        for arc in range(offsets[state], offsets[state + 1]):
            shares[state] += shares[sources[arc]] * odds[arc]


@kernel
def _by_label(alphas: Shares, betas: Shares, labels: Ints, columns: int) -> Shares:
    sums = np.full((len(alphas), columns), 1e-300)
    for frame in range(len(alphas)):
        for state in range(len(labels)):
            if labels[state] != NULL:
                sums[frame, labels[state]] += alphas[frame, state] * betas[len(betas) - 1 - frame, state]
    return sums
