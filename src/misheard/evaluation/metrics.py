"""Figures of merit for confidences.

Every function takes `confidence`, (items,) with high meaning right, and `wrong`, (items,) booleans.
The wrong items are the ones to find, and an item is rejected when its confidence is below the threshold.
Items of equal confidence are rejected together, so no figure depends on their order.
A figure that the items leave undefined, such as recall when none is wrong, is NaN.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from misheard.errors import UsageError

Values = NDArray[np.float64]

# NIST's sclite clips confidences by this much, so that one sure mistake costs a finite amount.
_CLIP = 1e-7
_BINS = 10


def as_items(confidence: ArrayLike, wrong: ArrayLike) -> tuple[Values, NDArray[np.bool_]]:
    values, marks = np.asarray(confidence, np.float64), np.asarray(wrong, bool)
    if values.ndim != 1 or values.shape != marks.shape:
        raise UsageError(f"confidence has shape {values.shape} and wrong {marks.shape}; give one of each")
    if np.isnan(values).any():
        raise UsageError("confidence holds NaN or None; leave unscored items out")
    return values, marks


def ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan


@dataclass(frozen=True, eq=False)
class Tally:
    """How many items are wrong and right at each distinct confidence: all that any figure needs.

    levels: (levels,) rising. wrong, right: (levels,) counts, with wrong + right > 0.
    """

    levels: Values
    wrong: Values
    right: Values

    @classmethod
    def of(cls, confidence: ArrayLike, wrong: ArrayLike) -> "Tally":
        values, marks = as_items(confidence, wrong)
        levels, level = np.unique(values, return_inverse=True)
        return cls(levels, *(np.bincount(level, mark).astype(np.float64) for mark in (marks, ~marks)))

    @cached_property
    def _caught(self) -> Values:
        """(levels + 1,) wrong items among those of the lowest 0, 1, 2… levels."""
        return np.concatenate(([0.0], np.cumsum(self.wrong)))

    @cached_property
    def _alarms(self) -> Values:
        """The same for right items."""
        return np.concatenate(([0.0], np.cumsum(self.right)))

    @cached_property
    def _rejected(self) -> Values:
        return self._caught + self._alarms

    @property
    def _has_both(self) -> bool:
        return bool(self._caught[-1] and self._alarms[-1])

    def auc(self) -> float:
        area = np.trapezoid(self._caught, self._alarms)
        return ratio(float(area), self._caught[-1] * self._alarms[-1])

    def average_precision(self) -> float:
        return ratio(np.sum(self.wrong * self._caught[1:] / self._rejected[1:]), self._caught[-1])

    def equal_error_rate(self) -> float:
        if not self._has_both:
            return math.nan
        false_rejection = self._alarms / self._alarms[-1]
        false_acceptance = 1 - self._caught / self._caught[-1]
        return float(np.interp(0, false_rejection - false_acceptance, false_rejection))

    def best_f1(self) -> float:
        if not self._caught[-1]:
            return math.nan
        return float(np.max(2 * self._caught / (self._rejected + self._caught[-1])))

    def normalised_cross_entropy(self) -> float:
        if not self._has_both:
            return math.nan
        counts = np.array([self._caught[-1], self._alarms[-1]])
        clipped = np.clip(self.levels, _CLIP, 1 - _CLIP)
        log_likelihood = np.sum(self.right * np.log(clipped) + self.wrong * np.log1p(-clipped))
        return float(1 - log_likelihood / np.sum(counts * np.log(counts / counts.sum())))

    def reliability(self) -> tuple[Values, Values, Values]:
        """For each tenth of 0 to 1: its items, their summed confidence, and how many of them are right."""
        clipped = np.clip(self.levels, _CLIP, 1 - _CLIP)
        bins, items = (clipped * _BINS).astype(np.intp), self.wrong + self.right
        sums = [np.bincount(bins, part, _BINS) for part in (items, items * clipped, self.right)]
        return sums[0].astype(np.float64), sums[1].astype(np.float64), sums[2].astype(np.float64)

    def calibration_error(self) -> float:
        items, expected, right = self.reliability()
        return ratio(np.abs(expected - right).sum(), items.sum())

    def confidence_error_rate(self, threshold: float) -> float:
        return ratio(self._errors()[np.searchsorted(self.levels, threshold)], self._rejected[-1])

    def false_rejection_rate(self, threshold: float) -> float:
        """The share of right items that is rejected."""
        return ratio(self._alarms[np.searchsorted(self.levels, threshold)], self._alarms[-1])

    def false_acceptance_rate(self, threshold: float) -> float:
        """The share of wrong items that is accepted."""
        return 1 - ratio(self._caught[np.searchsorted(self.levels, threshold)], self._caught[-1])

    def recall_at(self, acceptance: float) -> float:
        return ratio(self._caught_at(acceptance), self._caught[-1])

    def accuracy_at(self, acceptance: float) -> float:
        return 1 - ratio(self._caught[-1] - self._caught_at(acceptance), acceptance * self._rejected[-1])

    def error_rejection_curve(self) -> tuple[Values, Values]:
        if not len(self.levels):
            return np.empty(0), np.empty(0)
        return self._rejected / self._rejected[-1], self._errors() / self._rejected[-1]

    def error_rejection_area(self) -> float:
        rejection, error = self.error_rejection_curve()
        return float(np.trapezoid(error, rejection)) if len(error) else math.nan

    def lowest_error(self) -> float:
        """The confidence error rate at the best threshold."""
        return ratio(self._errors().min(), self._rejected[-1])

    def balanced(self) -> "Tally":
        """These items, weighted so that the wrong and the right count the same. Empty if either is absent."""
        if not self._has_both:
            return Tally.of([], [])
        return Tally(self.levels, self.wrong / self._caught[-1], self.right / self._alarms[-1])

    def _errors(self) -> Values:
        return self._alarms + self._caught[-1] - self._caught

    def _caught_at(self, acceptance: float) -> float:
        if not 0 <= acceptance <= 1:
            raise UsageError(f"the acceptance ratio is {acceptance}; give a share from 0 to 1")
        return float(np.interp((1 - acceptance) * self._rejected[-1], self._rejected, self._caught))


def auc(confidence: ArrayLike, wrong: ArrayLike) -> float:
    """The chance that a wrong item has a lower confidence than a right one. A tie counts half."""
    return Tally.of(confidence, wrong).auc()


def average_precision(confidence: ArrayLike, wrong: ArrayLike) -> float:
    """Over the wrong items, the mean share of wrong ones among those of no higher confidence."""
    return Tally.of(confidence, wrong).average_precision()


def equal_error_rate(confidence: ArrayLike, wrong: ArrayLike) -> float:
    """The share of right items rejected where it equals the share of wrong items accepted."""
    return Tally.of(confidence, wrong).equal_error_rate()


def normalised_cross_entropy(confidence: ArrayLike, wrong: ArrayLike) -> float:
    """NIST's NCE: 1 is perfect, 0 is as good as giving every item the share that is right."""
    return Tally.of(confidence, wrong).normalised_cross_entropy()


def calibration_error(confidence: ArrayLike, wrong: ArrayLike) -> float:
    """The mean gap between confidence and the share that is right, over ten bins of equal width."""
    return Tally.of(confidence, wrong).calibration_error()


def confidence_error_rate(confidence: ArrayLike, wrong: ArrayLike, threshold: float) -> float:
    """False acceptances and false rejections, as a share of all items."""
    return Tally.of(confidence, wrong).confidence_error_rate(threshold)


def recall_at(confidence: ArrayLike, wrong: ArrayLike, acceptance: float) -> float:
    """The share of wrong items rejected when the most confident `acceptance` of all is accepted."""
    return Tally.of(confidence, wrong).recall_at(acceptance)


def accuracy_at(confidence: ArrayLike, wrong: ArrayLike, acceptance: float) -> float:
    """The share that is right among the most confident `acceptance` of all items."""
    return Tally.of(confidence, wrong).accuracy_at(acceptance)


def error_rejection_curve(confidence: ArrayLike, wrong: ArrayLike) -> tuple[Values, Values]:
    """At every threshold, the share of items rejected (rising from 0 to 1) and the confidence error rate."""
    return Tally.of(confidence, wrong).error_rejection_curve()


def error_rejection_area(confidence: ArrayLike, wrong: ArrayLike) -> float:
    """The area under `error_rejection_curve`. On a balanced set, 0.25 is perfect and 0.5 is chance."""
    return Tally.of(confidence, wrong).error_rejection_area()


def balanced(wrong: ArrayLike, seed: int = 0) -> NDArray[np.intp]:
    """Rising indices of all items of the rarer kind, and of as many of the other kind drawn at random."""
    marks = np.asarray(wrong, bool)
    rare, common = sorted((np.flatnonzero(marks), np.flatnonzero(~marks)), key=len)
    drawn = np.random.default_rng(seed).choice(common, len(rare), replace=False)
    return np.sort(np.concatenate((rare, drawn)))


def balanced_error(confidence: ArrayLike, wrong: ArrayLike) -> float:
    """The lowest confidence error rate when wrong and right items are equally common.

    It weights every item rather than drawing a `balanced` set, so it needs no seed.
    """
    return Tally.of(confidence, wrong).balanced().lowest_error()
