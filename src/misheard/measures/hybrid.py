"""The measures of Williams and Renals, "Confidence Measures for Hybrid HMM/ANN Speech
Recognition" (1997).

The acoustic ones take a posteriorgram and the segments of one hypothesis: one segment for a phone, several for a
word. They are natural logs, and higher means more trusted, except for `entropy`. `lattice_density` is their baseline.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from misheard.errors import InputError, UsageError
from misheard.lattice.lattice import EMPTY, Doubles, Lattice
from misheard.records import Floats, Posteriorgram, Segment

_SHORTEST = 0.01  # seconds over which a span of no duration is averaged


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


def lattice_density(lattice: Lattice, times: ArrayLike) -> Doubles:
    """For each (start, end) in seconds, the mean number of hypotheses that compete, and at least 1. Equation 10.

    A hypothesis is a spoken symbol with a start and an end, however many arcs carry it.
    """
    if lattice.times is None:
        raise InputError("the lattice has no times, so it has no density; use --measure gpp or cc-gpp")
    spans = as_spans(times)
    instants, instant = np.unique(lattice.times, return_inverse=True)
    spoken = lattice.spoken != EMPTY
    stretches = instant[lattice.sources[spoken]] * len(instants) + instant[lattice.targets[spoken]]
    distinct = np.unique(stretches * len(lattice.symbols) + lattice.spoken[spoken]) // len(lattice.symbols)
    begun, ended = (np.bincount(part, minlength=len(instants)) for part in np.divmod(distinct, len(instants)))
    area = np.concatenate(([0.0], np.cumsum(np.cumsum(begun - ended)[:-1] * np.diff(instants))))
    widened = spans + np.maximum(_SHORTEST - np.diff(spans), 0) * [-0.5, 0.5]
    return np.maximum(np.diff(np.interp(widened, instants, area)) / np.diff(widened), 1.0)[:, 0]


def as_spans(times: ArrayLike) -> Doubles:
    """(spans, 2) starts and ends."""
    try:
        spans = np.asarray(times, float)
    except (TypeError, ValueError):
        spans = np.full(1, np.nan)
    if not spans.size:
        return np.empty((0, 2))
    if spans.shape[1:] != (2,) or not np.isfinite(spans).all() or (np.diff(spans) < 0).any():
        raise UsageError("give the times as a list of (start, end) in seconds, with start <= end")
    return spans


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
