"""Graphs that accept any sequence of phones or words, and the free decoding of a posteriorgram."""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from misheard.records import Posteriorgram, Segment
from misheard.search.graph import Graph, GraphBuilder
from misheard.search.text_graph import Units
from misheard.search.viterbi import best_path

_HALF = float(np.log(0.5))


@cache
def phone_loop(labels: int) -> Graph:
    return word_loop((label,) for label in range(labels))


def word_loop(words: Iterable[Units], least_frames: int = 1) -> Graph:
    """Any word after any other, all equally likely. Each state stays or moves on with equal odds."""
    held = [tuple(label for label in word for _ in range(least_frames)) for word in sorted(set(words))]
    return chain_loop(held, np.log(len(held)), stay=_HALF)


def chain_loop(chains: Sequence[Units], cost: float, stay: float | None = None) -> Graph:
    """Any chain of labels after any other, each for the same `cost`. Those that begin alike share states.

    With `stay`, a state may last, and scores that much whether it stays or moves on.
    """
    graph = GraphBuilder()
    hub, move = graph.null(), stay or 0.0
    states: dict[tuple[int, int], int] = {}
    for chain in chains:
        state = hub
        for label in chain:
            if (state, label) not in states:
                states[state, label] = graph.state(label) if stay is None else graph.loop(label, stay)
                graph.arc(state, states[state, label], -cost if state == hub else move)
            state = states[state, label]
        graph.arc(state, hub, move)
    return graph.build(hub, hub)


def free_segments(posteriorgram: Posteriorgram) -> list[Segment]:
    """What the frames say with no text to go by, silence left out."""
    labels = posteriorgram.log_probs.argmax(axis=1)
    if not posteriorgram.ctc:
        loop = phone_loop(len(posteriorgram.labels))
        path = best_path(loop, posteriorgram.log_probs)
        labels = labels if path is None else loop.labels[path.states]
    edges = np.flatnonzero(np.diff(labels, prepend=-1, append=-1)).tolist()
    return [
        Segment(int(labels[start]), start, end)
        for start, end in pairwise(edges)
        if labels[start] != posteriorgram.silence
    ]
