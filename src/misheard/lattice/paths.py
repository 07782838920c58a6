"""Sums and maxima over a lattice's paths: posteriors, pruning and the best sequences."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from misheard.kernels import kernel
from misheard.lattice.lattice import EMPTY, Doubles, Lattice, Weights, tidy
from misheard.records import Ints


def branch_probabilities(lattice: Lattice, weights: Weights | None = None) -> Doubles:
    """(arcs,) the probability that a path at an arc's source takes that arc."""
    return _branches(lattice.offsets, lattice.targets, lattice.scores(weights))


def arc_posteriors(lattice: Lattice, branches: Doubles) -> Doubles:
    """(arcs,) the probability of the paths through each arc, from `branch_probabilities`."""
    return _posteriors(lattice.sources, lattice.targets, branches)


def shortfalls(lattice: Lattice) -> Doubles:
    """(arcs,) how far the best path through each arc is behind the best of all: exactly 0 on that one."""
    losses = _losses(lattice.offsets, lattice.targets, lattice.scores())
    return _shortfalls(lattice.sources, lattice.targets, losses)


def prune(lattice: Lattice, beam: float) -> Lattice:
    """The arcs of all paths that score within `beam` of the best."""
    return tidy(lattice, 0, lattice.nodes - 1, shortfalls(lattice) <= beam)


@dataclass(frozen=True)
class Hypothesis:
    """A sequence of spoken symbols, with the arcs that carry them and the scores of its best path."""

    symbols: tuple[str, ...]
    arcs: tuple[int, ...]
    score: float
    acoustic: float
    language: float


def best_hypotheses(lattice: Lattice) -> Iterator[Hypothesis]:
    """Every distinct sequence, best first. It is an A* search whose estimate of the rest is exact."""
    scores = lattice.scores()
    losses = _losses(lattice.offsets, lattice.targets, scores)
    prefixes: dict[tuple[int, int], int] = {}
    seen: set[tuple[int, int]] = set()
    trail: list[tuple[int, int]] = []
    # Among equals the later node goes first; otherwise ties would be explored side by side, without end.
    queue = [(0.0, 0, 0, -1, -1)]
    while queue:
        loss, negated, prefix, before, arc = heapq.heappop(queue)
        if arc >= 0 and (label := int(lattice.spoken[arc])) != EMPTY:
            prefix = prefixes.setdefault((prefix, label), len(prefixes) + 1)
        node = -negated
        if (node, prefix) in seen:
            continue
        seen.add((node, prefix))
        trail.append((before, arc))
        if node == lattice.nodes - 1:
            yield _traced(lattice, scores, trail)
        first, last = lattice.offsets[node : node + 2].tolist()
        steps = zip(losses[first:last].tolist(), lattice.targets[first:last].tolist(), strict=True)
        for arc, (more, target) in enumerate(steps, first):
            heapq.heappush(queue, (loss + more, -target, prefix, len(trail) - 1, arc))


def _traced(lattice: Lattice, scores: Doubles, trail: list[tuple[int, int]]) -> Hypothesis:
    path = []
    step, arc = trail[-1]
    while arc >= 0:
        path.append(arc)
        step, arc = trail[step]
    spoken = tuple(arc for arc in reversed(path) if lattice.spoken[arc] != EMPTY)
    totals = (float(values[path].sum()) for values in (scores, lattice.acoustic, lattice.language))
    return Hypothesis(tuple(lattice.symbols[lattice.labels[arc]] for arc in spoken), spoken, *totals)


@kernel
def _branches(offsets: Ints, targets: Ints, scores: Doubles) -> Doubles:
    rest, branches = np.zeros(len(offsets) - 1), np.empty(len(targets))
    for node in range(len(rest) - 2, -1, -1):
        best, total = -np.inf, 0.0
        for arc in range(offsets[node], offsets[node + 1]):
            best = max(best, scores[arc] + rest[targets[arc]])
        for arc in range(offsets[node], offsets[node + 1]):
            branches[arc] = np.exp(scores[arc] + rest[targets[arc]] - best)
            total += branches[arc]
        for arc in range(offsets[node], offsets[node + 1]):
            branches[arc] /= total
        rest[node] = best + np.log(total)
    return branches


@kernel
def _posteriors(sources: Ints, targets: Ints, branches: Doubles) -> Doubles:
    through, posteriors = np.zeros(targets[-1] + 1), np.empty(len(targets))
    through[0] = 1.0
    for arc in range(len(targets)):
        posteriors[arc] = through[sources[arc]] * branches[arc]
        through[targets[arc]] += posteriors[arc]
    return posteriors


@kernel
def _losses(offsets: Ints, targets: Ints, scores: Doubles) -> Doubles:
    """What taking each arc gives up, against the best way on from its source."""
    rest, losses = np.full(len(offsets) - 1, -np.inf), np.empty(len(targets))
    rest[-1] = 0.0
    for node in range(len(rest) - 2, -1, -1):
        for arc in range(offsets[node], offsets[node + 1]):
            losses[arc] = scores[arc] + rest[targets[arc]]
            rest[node] = max(rest[node], losses[arc])
        for arc in range(offsets[node], offsets[node + 1]):
            losses[arc] = rest[node] - losses[arc]
    return losses


@kernel
def _shortfalls(sources: Ints, targets: Ints, losses: Doubles) -> Doubles:
    least, behind = np.full(targets[-1] + 1, np.inf), np.empty(len(targets))
    least[0] = 0.0
    for arc in range(len(targets)):
        behind[arc] = least[sources[arc]] + losses[arc]
        least[targets[arc]] = min(least[targets[arc]], behind[arc])
    return behind
