"""The one graph type that every search walks."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from misheard.lazy import lazy
from misheard.records import Floats, Ints

NULL = -1
"""The label of a state that takes no frame."""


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
    def incoming(self) -> tuple[Ints, Ints, Floats]:
        """(offsets, sources, weights): the arcs into state s are at offsets[s] <= i < offsets[s + 1]."""
        return self._grouped(self.targets, self.sources)

    @lazy
    def outgoing(self) -> tuple[Ints, Ints, Floats]:
        """(offsets, targets, weights), laid out like `incoming`."""
        return self._grouped(self.sources, self.targets)

    @lazy
    def null_order(self) -> Ints:
        """The null states, each after all the null states that lead to it."""
        order = _sort_nulls(self.labels, *self.outgoing[:2])
        if len(order) != np.count_nonzero(self.labels == NULL):
            raise ValueError("the graph has a cycle that takes no frame")
        return order

    def _grouped(self, keys: Ints, ends: Ints) -> tuple[Ints, Ints, Floats]:
        order = np.argsort(keys, kind="stable")
        offsets = np.searchsorted(keys[order], np.arange(len(self) + 1)).astype(np.int32)
        return offsets, ends[order], self.weights[order]


@njit(cache=True, nogil=True)
def _sort_nulls(labels: Ints, offsets: Ints, targets: Ints) -> Ints:
    waiting = np.zeros(len(labels), np.int32)
    for state in range(len(labels)):
        if labels[state] == NULL:
            for arc in range(offsets[state], offsets[state + 1]):
                waiting[targets[arc]] += 1
    order = np.empty(len(labels), np.int32)
    done = count = 0
    for state in range(len(labels)):
        if labels[state] == NULL and waiting[state] == 0:
            order[count] = state
            count += 1
    while done < count:
        for arc in range(offsets[order[done]], offsets[order[done] + 1]):
            target = targets[arc]
            waiting[target] -= 1
            if labels[target] == NULL and waiting[target] == 0:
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
