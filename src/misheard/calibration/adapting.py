"""Fit a shipped scorer to a new domain from little data, by refitting only its last layer."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from misheard.calibration.scorer import Scorer, sigmoid
from misheard.witnesses.table import Column, Inputs

_FOLDS = 5
_FREEDOM = 0.03  # how far a hidden unit's weight may be expected to move; the slope and offset move freely


@dataclass(frozen=True, eq=False)
class Adapted:
    """`before` and `after` are each item's probability from a scorer that was not fitted on its group."""

    scorer: Scorer
    before: Column
    after: Column


def adapt(scorer: Scorer, inputs: Inputs, right: NDArray[np.bool_], groups: NDArray) -> Adapted:
    """`groups` are speakers or utterances. If refitting does not help held-out groups, the scorer is kept."""
    hidden = np.hstack(scorer.last_hidden(scorer.standardised(inputs)))
    log_odds = scorer.log_odds(inputs)
    folds = np.unique(groups, return_inverse=True)[1] % _FOLDS
    refitted = np.empty(len(right))
    for fold in np.unique(folds):
        own = folds == fold
        slope, change, offset = _fit(log_odds[~own], hidden[~own], right[~own])
        refitted[own] = slope * log_odds[own] + hidden[own] @ change + offset

    def loss(odds: Column) -> float:
        return float(np.logaddexp(0, np.where(right, -odds, odds)).sum())

    if loss(refitted) >= loss(log_odds):
        return Adapted(scorer, sigmoid(log_odds), sigmoid(log_odds))
    slope, change, offset = _fit(log_odds, hidden, right)
    fitted = replace(scorer.rescaled(slope, offset, change), error_rate=float(1 - right.mean()))
    return Adapted(fitted, sigmoid(log_odds), sigmoid(refitted))


def _fit(log_odds: Column, hidden: NDArray, right: NDArray[np.bool_]) -> tuple[float, Column, float]:
    from sklearn.linear_model import LogisticRegression

    if right.all() or not right.any():
        return 1.0, np.zeros(hidden.shape[1]), 0.0
    x = np.column_stack([log_odds, hidden * _FREEDOM])
    line = LogisticRegression(solver="lbfgs", max_iter=1000).fit(x, right)
    return float(line.coef_[0, 0]), line.coef_[0, 1:] * _FREEDOM, float(line.intercept_[0])
