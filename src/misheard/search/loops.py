"""Graphs that accept any sequence of phones or words, and the free decoding of a posteriorgram."""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from misheard.records import Posteriorgram, Segment
from misheard.search.graph import Graph, GraphBuilder
from misheard.search.text_graph import Units
from misheard.search.viterbi import best_path

_HALF = float(np.log(0.5))


def phone_loop(labels: int, least_frames: int = 1) -> Graph:
    """Any label after any other, each a chain of `least_frames` states that stay or move with equal odds."""
    return word_loop([(label,) for label in range(labels)], least_frames)


def word_loop(words: Iterable[Units], least_frames: int = 1) -> Graph:
    """Any word after any other, all equally likely. Words that begin alike share those states."""
    words = sorted(set(words))
    graph = GraphBuilder()
    hub = graph.null()
    exits: dict[Units, int] = {}
    for word in words:
        for length in range(1, len(word) + 1):
            if word[:length] in exits:
                continue
            state = exits.get(word[: length - 1], hub)
            for _ in range(least_frames):
                state, before = graph.loop(word[length - 1], _HALF), state
                graph.arc(before, state, -np.log(len(words)) if before == hub else _HALF)
            exits[word[:length]] = state
        graph.arc(exits[word], hub, _HALF)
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
