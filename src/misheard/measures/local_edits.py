"""How much better a phone's surroundings fit if it is changed, dropped, or joined by another.

The boundaries between the neighbours are searched again for each edit, so a wrong phone cannot hide by
shrinking to one frame.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from misheard.kernels import kernel
from misheard.records import Floats, Segment

_PAUSE_REACH = 4  # frames of a pause that a phone beside it may move into


@dataclass(frozen=True, eq=False)
class Edits:
    """Log scores against the text as it stands, so above 0 means that the edit fits better.

    replaced: (phones, labels). dropped: (phones,). added_before, added_after: (phones, labels).
    """

    replaced: NDArray[np.float64]
    dropped: NDArray[np.float64]
    added_before: NDArray[np.float64]
    added_after: NDArray[np.float64]


def local_edits(scores: Floats, segments: Sequence[Segment], silence: int, least: int = 1) -> Edits:
    """`scores` is (frames, labels) in logs. `segments` are in order, and each has a frame or more.

    A phone and what replaces it take `least` frames or more, where there are so many.
    """
    edge = np.where(np.arange(scores.shape[1]) == silence, 0, -100).astype(np.float32)
    padded = np.vstack([edge, scores, edge])
    shape = len(segments), scores.shape[1]
    edits = Edits(np.empty(shape), np.empty(len(segments)), np.empty(shape), np.empty(shape))
    for index, own in enumerate(segments):
        before = segments[index - 1] if index else Segment(silence, -1, -1)
        after = segments[index + 1] if index + 1 < len(segments) else Segment(silence, len(scores) + 1, 0)
        if before.end != own.start:
            before = Segment(silence, max(before.end, own.start - _PAUSE_REACH), own.start)
        if after.start != own.end:
            after = Segment(silence, own.end, min(after.start, own.end + _PAUSE_REACH))
        window = padded[before.start + 1 : after.end + 1]
        middle, without = _between(window, before.label, after.label, min(least, len(window) - 2))
        edits.replaced[index], edits.dropped[index] = middle - middle[own.label], without - middle[own.label]
        for added, left, right in ((edits.added_before, before, own), (edits.added_after, own, after)):
            middle, without = _between(padded[left.start + 1 : right.end + 1], left.label, right.label, 2)
            middle[[left.label, right.label, silence]] = -np.inf
            added[index] = middle - without
    return edits


@kernel
def _between(scores: Floats, left: int, right: int, least: int) -> tuple[NDArray[np.float64], float]:
    """The best score of `left`, each label for `least` frames or more, `right`; and of `left`, `right` alone."""
    labels = scores.shape[1]
    in_left, alone = float(scores[0, left]), -np.inf
    in_middle = np.full((least, labels), -np.inf)
    in_right = np.full(labels, -np.inf)
    for frame in scores[1:]:
        for label in range(labels):
            held = in_middle[least - 1, label]
            in_right[label] = max(in_right[label], held) + frame[right]
            for step in range(least - 1, -1, -1):
                entering = in_middle[step - 1, label] if step else in_left
                in_middle[step, label] = (max(entering, held) if step == least - 1 else entering) + frame[
                    label
                ]
        alone = max(alone, in_left) + frame[right]
        in_left += frame[left]
    return in_right, alone
