"""The stretches of a clip that are worth a dear witness's time: its unsure words and gaps, with some context.

A text of n words has 2n + 1 *items*: the gap before each word, the word, and the gap after the last.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from misheard.search.align import Alignment

Stretch = tuple[int, int]
"""Items first <= index < stop."""

_CONTEXT_FRAMES = 30
# Past this share, a clip is heard whole. That costs little more, and gives every word its context.
_NEARLY_ALL = 0.7
_WORTH_SKIPPING = 15  # frames; each stretch is heard with some padding, so a shorter break saves nothing


def item_edges(alignment: Alignment, frames: int) -> NDArray[np.intp]:
    """The frame at which each item starts, and last `frames`. A word that was skipped has no length."""
    edges = [0]
    for placed in alignment.tokens:
        edges += [placed.start, placed.end] if placed else [edges[-1]] * 2
    return np.array([*edges, frames])


def stretches_around(items: Iterable[int], edges: NDArray[np.intp]) -> tuple[Stretch, ...]:
    """They start and end with whole words, or with the clip, and reach `_CONTEXT_FRAMES` beyond each of `items`."""
    found: list[Stretch] = []
    count = len(edges) - 1
    for item in sorted(items):
        first, stop = item - 1, item + 2
        while first > 0 and (first % 2 == 0 or edges[first] > edges[item] - _CONTEXT_FRAMES):
            first -= 1
        while stop < count and (stop % 2 or edges[stop] < edges[item + 1] + _CONTEXT_FRAMES):
            stop += 1
        first, stop = max(first, 0), min(stop, count)
        if found and edges[first] - edges[found[-1][1]] < _WORTH_SKIPPING:
            first = found.pop()[0]
        found.append((first, stop))
    heard = sum(edges[stop] - edges[first] for first, stop in found)
    return ((0, count),) if heard > _NEARLY_ALL * edges[-1] else tuple(found)
