"""Make a graph smaller by merging states, without changing what it accepts or any best score."""

from collections.abc import Iterator

import numpy as np

from misheard.search.graph import Graph

_ITSELF = -1
_MOST_ROUNDS = 4  # later rounds find next to nothing


def merged(graph: Graph) -> Graph:
    """Forward and backward merging in turn. Labels are only compared, so they may stand for anything."""
    for _ in range(_MOST_ROUNDS):
        before = len(graph)
        graph = merged_backward(merged_forward(graph))
        if len(graph) > 0.99 * before:
            break
    return graph


def merged_backward(graph: Graph) -> Graph:
    """States with the same label and the same successors become one."""
    return merged_forward(graph.reversed()).reversed()


def merged_forward(graph: Graph) -> Graph:
    """States with the same label and the same predecessors become one. Unreachable states are dropped."""
    offsets, sources, weights = (array.tolist() for array in graph.incoming)
    labels = graph.labels.tolist()
    order = list(_finishing_order(graph))[::-1]
    kept = list(range(len(graph)))
    seen: dict[object, int] = {}
    for state in order:
        if state in (graph.start, graph.final):
            continue
        arcs = frozenset(
            (_ITSELF if sources[arc] == state else kept[sources[arc]], weights[arc])
            for arc in range(offsets[state], offsets[state + 1])
        )
        kept[state] = seen.setdefault((labels[state], arcs), state)
    survivors = np.unique([graph.final, *(kept[state] for state in order)])
    numbers = np.full(len(graph), -1, np.int32)
    numbers[survivors] = np.arange(len(survivors))
    numbers = numbers[kept]
    starts, ends = numbers[graph.sources], numbers[graph.targets]
    live = np.flatnonzero((starts >= 0) & (ends >= 0))
    # Of parallel arcs, only the best can be on a best path.
    live = live[np.argsort(-graph.weights[live], kind="stable")]
    live = live[np.unique(starts[live].astype(np.int64) * len(graph) + ends[live], return_index=True)[1]]
    start, final = int(numbers[graph.start]), int(numbers[graph.final])
    return Graph(graph.labels[survivors], starts[live], ends[live], graph.weights[live], start, final)


def _finishing_order(graph: Graph) -> Iterator[int]:
    """Depth first. Reversed, this puts each state after its predecessors, as far as cycles allow."""
    offsets, targets = (array.tolist() for array in graph.outgoing[:2])
    next_arc = offsets[:-1]
    visited = [False] * len(graph)
    visited[graph.start] = True
    stack = [graph.start]
    while stack:
        state = stack[-1]
        if next_arc[state] == offsets[state + 1]:
            yield stack.pop()
            continue
        target = targets[next_arc[state]]
        next_arc[state] += 1
        if not visited[target]:
            visited[target] = True
            stack.append(target)
