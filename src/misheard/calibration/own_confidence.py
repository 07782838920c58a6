"""A recogniser's own confidence as one more input."""

from collections.abc import Sequence

import numpy as np

from misheard.calibration.file import Calibration
from misheard.calibration.scorer import Column, Inputs, logit, sigmoid

OWN_CONFIDENCE = "own-confidence"


def own_inputs(own: Column) -> Inputs:
    return {"own": logit(np.clip(own, 0.01, 0.99))}


def with_own_confidence(calibration: Calibration, ours: Column, own: Sequence[float | None]) -> Column:
    """The scorer gives what the recogniser's opinion adds to our log odds. A word without one keeps ours."""
    given = np.array([np.nan if value is None else value for value in own], float)
    inputs = own_inputs(np.nan_to_num(given))
    added = calibration.scorer_for(inputs, OWN_CONFIDENCE).log_odds(inputs)
    return np.where(np.isnan(given), ours, sigmoid(logit(ours) + added))
