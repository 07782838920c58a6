"""Confidence from the states that survive a beam search, with no second model and no second pass.

A frame's posterior is its state's likelihood over the sum of the survivors' likelihoods. The two-pass
baseline differs only in whose survivors are summed: those of a second search, through a loop of all phones.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from misheard.grammar.compile import STATES_PER_PHONE
from misheard.records import Floats, Segment


def phone_confidences(
    likelihoods: Floats, surviving: NDArray[np.bool_], phones: Sequence[Segment]
) -> NDArray[np.float64]:
    """For each phone, the arithmetic mean over its states of the geometric mean over each state's frames.

    likelihoods: (frames, labels) natural logs. surviving: (frames, labels or more), from the search.
    """
    kept = surviving[:, : likelihoods.shape[1]]
    totals = np.logaddexp.reduce(np.where(kept, likelihoods.astype(float), -np.inf), axis=1)
    confidences = np.empty(len(phones))
    for index, phone in enumerate(phones):
        frames = slice(phone.start, phone.end)
        # A second search may have pruned this very phone, which would put the ratio above 1.
        posteriors = np.minimum(likelihoods[frames, phone.label] - totals[frames], 0)
        # A phone's states share one score, so every division of its frames is a best path. This one is even.
        states = np.array_split(posteriors, min(STATES_PER_PHONE, len(posteriors)))
        confidences[index] = sum(np.exp(state.sum() / len(state)) for state in states) / len(states)
    return confidences
