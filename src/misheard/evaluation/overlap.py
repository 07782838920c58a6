"""Marking by time: a word or phone is right only if it also lies where the reference has it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Sequence

from misheard.records import Seconds

Timed = tuple[Hashable, Seconds | None, Seconds | None]
"""A label, its start and its end."""

# Times are stored in decimals, so an overlap of exactly half can come out a hair short.
_SLACK = 1e-9


def wrong_by_overlap(items: Sequence[Timed], reference: Sequence[Timed]) -> list[bool]:
    """For each item, whether it is wrong.

    It is right if a reference item has its label and they overlap by at least half of each.
    A reference item vouches for one item only, and an item without times is wrong.
    """
    unused: dict[Hashable, list[tuple[Seconds, Seconds]]] = defaultdict(list)
    for label, start, end in reference:
        if start is not None and end is not None:
            unused[label].append((start, end))
    for spans in unused.values():
        spans.sort()
    return [
        start is None or end is None or not _claim(unused[label], start, end) for label, start, end in items
    ]


def _claim(spans: list[tuple[Seconds, Seconds]], start: Seconds, end: Seconds) -> bool:
    # A span that starts more than this item's length before it has less than half inside it.
    for index in range(bisect_left(spans, (2 * start - end - _SLACK,)), len(spans)):
        first, last = spans[index]
        if first > end:
            break
        if 2 * (min(end, last) - max(start, first)) + _SLACK >= max(end - start, last - first):
            del spans[index]
            return True
    return False
