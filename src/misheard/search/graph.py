"""The one graph type that every search walks."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from misheard.kernels import kernel
from misheard.lazy import lazy
from misheard.records import Floats, Ints

NULL = -1
"""The label of a state that takes no frame."""


class Arcs(NamedTuple):
    """The arcs into, or out of, state s are at offsets[s] <= i < offsets[s + 1]. `ends` are their other ends."""

    offsets: Ints
    ends: Ints
    weights: NDArray[Any]


class Walk(NamedTuple):
    """A graph as a kernel takes it. `nulls` is its `null_order`."""

    labels: Ints
    nulls: Ints
    arcs: Arcs
    start: int


@dataclass(frozen=True, eq=False)
class Graph:
    """An HMM. A path runs from `start` to `final`, both null, and spends one frame on entering any other
    state that has a label. Null states form no cycle among themselves.

    labels: (states,) the column of the frame scores that each state reads, or NULL.
    sources, targets, weights: (arcs,) with weights as natural logs, higher being better.
    """

    labels: Ints
    sources: Ints
    targets: Ints
    weights: Floats
    start: int
    final: int

    def __len__(self) -> int:
        return len(self.labels)

    def reversed(self) -> "Graph":
        return Graph(self.labels, self.targets, self.sources, self.weights, self.final, self.start)

    @lazy
    def incoming(self) -> Arcs:
        return self._grouped(self.targets, self.sources)

    @lazy
    def outgoing(self) -> Arcs:
        return self._grouped(self.sources, self.targets)

    @lazy
    def null_order(self) -> Ints:
        """The null states, each after all the null states that lead to it."""
        nulls = self.labels == NULL
        order = topological_order(self.outgoing.offsets, self.outgoing.ends, nulls)
        if len(order) != np.count_nonzero(nulls):
            raise ValueError("the graph has a cycle that takes no frame")
        return order

    def walk(self, arcs: Arcs) -> Walk:
        return Walk(self.labels, self.null_order, arcs, self.start)

    def _grouped(self, keys: Ints, ends: Ints) -> Arcs:
        order = np.argsort(keys, kind="stable")
        return Arcs(offsets_of(keys, len(self)), ends[order], self.weights[order])


def offsets_of(keys: Ints, count: int) -> Ints:
    """(count + 1,) where the run of each key begins, once `keys` are sorted."""
    return np.concatenate(([0], np.cumsum(np.bincount(keys, minlength=count)))).astype(np.int32)


@kernel
def topological_order(offsets: Ints, targets: Ints, among: NDArray[np.bool_]) -> Ints:
    """The states in `among`, each after those of them that lead to it. A cycle and all after it are left out."""
    waiting = np.zeros(len(among), np.int32)
    for state in range(len(among)):
        if among[state]:
            for arc in range(offsets[state], offsets[state + 1]):
                waiting[targets[arc]] += 1
    order = np.empty(len(among), np.int32)
    done = count = 0
    for state in range(len(among)):
        if among[state] and waiting[state] == 0:
            order[count] = state
            count += 1
    while done < count:
        for arc in range(offsets[order[done]], offsets[order[done] + 1]):
            target = targets[arc]
            waiting[target] -= 1
            if among[target] and waiting[target] == 0:
                order[count] = target
                count += 1
        done += 1
    return order[:count]


class GraphBuilder:
    """Collects states and arcs. States keep the numbers that they are given here."""

    def __init__(self) -> None:
        self._labels: list[int] = []
        self._sources: list[int] = []
        self._targets: list[int] = []
        self._weights: list[float] = []

    def null(self) -> int:
        return self.state(NULL)

    def state(self, label: int) -> int:
        """A state that lasts exactly one frame."""
        self._labels.append(label)
        return len(self._labels) - 1

    def loop(self, label: int, stay: float = 0.0) -> int:
        """A state that lasts one frame or more, scoring `stay` for each further one."""
        state = self.state(label)
        self.arc(state, state, stay)
        return state

    def arc(self, source: int, target: int, weight: float = 0.0) -> None:
        self._sources.append(source)
        self._targets.append(target)
        self._weights.append(weight)

    def build(self, start: int, final: int) -> Graph:
        labels, sources, targets = (
            np.array(values, np.int32) for values in (self._labels, self._sources, self._targets)
        )
        return Graph(labels, sources, targets, np.array(self._weights, np.float32), start, final)
