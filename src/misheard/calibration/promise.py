"""Thresholds that keep the error among accepted words below a given share."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from misheard.errors import UsageError

CERTAINTY = 0.95
_SHARES = np.linspace(0.5, 1, 101)
_RESAMPLES = 2000


@dataclass(frozen=True)
class Promise:
    """Of the words at or above `threshold`, at most `max_error` are wrong, with a certainty of 95%, in
    transcripts like those of `basis`. There, `accepted_share` of all words reached it.
    """

    max_error: float
    threshold: float
    accepted_share: float
    basis: str

    def describe(self) -> str:
        return (
            f"At the threshold {self.threshold:.4f}, at most {100 * self.max_error:g}% of accepted words are "
            f"wrong, with {CERTAINTY:.0%} certainty, in transcripts like {self.basis}."
        )


def error_bounds(confidence: ArrayLike, wrong: ArrayLike, groups: ArrayLike, basis: str) -> dict[str, Any]:
    """For thresholds from strict to lenient, a bound on the accepted words' error in another corpus as large.

    `confidence` must come from a calibrator that was not fitted on these words. Errors cluster, so whole
    `groups` (speakers or utterances) are resampled. A bootstrap is blind where there are few errors, so the
    exact binomial bound stands under it. No bound is below that of a stricter threshold: taking them in that
    fixed order is what lets one be picked without weakening the certainty.
    """
    from scipy.stats import beta

    confidence, wrong = np.asarray(confidence, float), np.asarray(wrong, bool)
    members = np.unique(groups, return_inverse=True)[1]
    thresholds = np.unique(np.quantile(confidence, 1 - _SHARES, method="lower").round(6))[::-1]
    accepted = np.array([np.bincount(members, confidence >= threshold) for threshold in thresholds])
    errors = np.array([np.bincount(members, wrong & (confidence >= threshold)) for threshold in thresholds])
    count = accepted.shape[1]
    draws = np.random.default_rng(0).multinomial(count, np.full(count, 1 / count), _RESAMPLES).T
    total, total_errors = accepted.sum(axis=1), errors.sum(axis=1)
    rate = total_errors / np.maximum(total, 1)
    # Studentised: a corpus that drew few bad speakers has both too low a rate and too small a spread.
    drawn = np.maximum(accepted @ draws, 1)
    rates = errors @ draws / drawn
    squares = errors**2 @ draws - 2 * rates * ((errors * accepted) @ draws) + rates**2 * (accepted**2 @ draws)
    # One error is added to each spread, so that a draw with none does not count as exact.
    spreads = np.sqrt(squares + 1) / drawn
    spread = np.hypot(np.linalg.norm(errors - rate[:, None] * accepted, axis=1), 1) / np.maximum(total, 1)
    resampled = rate + spread * np.quantile((rate[:, None] - rates) / spreads, CERTAINTY, axis=1)
    exact = np.nan_to_num(beta.ppf(CERTAINTY, total_errors + 1, total - total_errors), nan=1.0)
    # This corpus and the next both stray from the true rate, so their difference strays by root two as much.
    bounds = np.maximum.accumulate(rate + np.sqrt(2) * (np.maximum(resampled, exact) - rate))
    return {
        "basis": basis,
        "thresholds": thresholds.tolist(),
        "bounds": bounds.round(6).tolist(),
        "accepted": (total / len(wrong)).round(4).tolist(),
    }


def promise(table: Mapping[str, Any], max_error: float) -> Promise:
    """The most lenient threshold of an `error_bounds` table that keeps the promise."""
    if not 0 < max_error < 1:
        raise UsageError(f"--max-error is {max_error}; give a share between 0 and 1, such as 0.01")
    last = int(np.searchsorted(table["bounds"], max_error, side="right")) - 1
    if last < 0:
        raise UsageError(
            f"the calibration cannot promise less than {np.ceil(table['bounds'][0] * 1e4) / 1e4:g}; "
            "raise --max-error to that, or run `misheard calibrate` on more speech"
        )
    return Promise(max_error, table["thresholds"][last], table["accepted"][last], table["basis"])


def bounds_name(scorer: str) -> str:
    """Where a calibration's settings keep a scorer's table."""
    return f"bounds/{scorer}"
