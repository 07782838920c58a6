"""The acoustic confidence measures of Williams and Renals, "Confidence Measures for Hybrid HMM/ANN Speech
Recognition" (1997).

Each takes a posteriorgram and the segments of one hypothesis: one segment for a phone, several for a word. All
are natural logs, and higher means more trusted, except for `entropy`.
"""

from collections.abc import Sequence

import numpy as np

from misheard.errors import UsageError
from misheard.records import Floats, Posteriorgram, Segment


def scaled_likelihood(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> float:
    """The sum over frames of log p(phone | frame) - log p(phone). Equation 6."""
    priors = sum(posteriorgram.log_prior(s.label) * (s.end - s.start) for s in segments)
    return posterior(posteriorgram, segments) - priors


def posterior(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> float:
    """The sum over frames of log p(phone | frame). Equation 7."""
    return float(np.concatenate(by_segment(posteriorgram, segments)).sum())


def npcm(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> float:
    """The normalised posterior: the mean over frames of log p(phone | frame). Equation 8."""
    return float(np.concatenate(by_segment(posteriorgram, segments)).mean())


def entropy(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> float:
    """The mean over frames of the entropy of all the labels, whichever was hypothesised. Equation 9."""
    rows = _rows(posteriorgram, segments)
    return float(-(np.exp(rows) * np.maximum(rows, -1e3)).sum(axis=1).mean())


def likelihood_ratio(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> float:
    """Per frame, the hypothesis's log scaled likelihood less that of a free phone loop, so at most 0.

    This is equation 2, with a loop that may take any phone at any frame as the garbage model.
    """
    rows = _rows(posteriorgram, segments)
    priors = [posteriorgram.log_prior(label) for label in range(rows.shape[1])]
    return (scaled_likelihood(posteriorgram, segments) - float((rows - priors).max(axis=1).sum())) / len(rows)


def by_segment(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> list[Floats]:
    """log p(phone | frame) for the frames of each segment."""
    _check(posteriorgram, segments)
    return [posteriorgram.log_probs[s.start : s.end, s.label] for s in segments]


def _rows(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> Floats:
    _check(posteriorgram, segments)
    return np.concatenate([posteriorgram.log_probs[s.start : s.end] for s in segments])


def _check(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> None:
    frames, labels = posteriorgram.log_probs.shape
    if not segments or not all(0 <= s.start < s.end <= frames and 0 <= s.label < labels for s in segments):
        raise UsageError(
            f"give one or more segments with 0 <= start < end <= {frames} and 0 <= label < {labels}"
        )
