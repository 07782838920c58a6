"""From the probabilities of words and omissions to that of the whole text."""

import numpy as np
from numpy.typing import ArrayLike

from misheard.calibration.file import Calibration
from misheard.calibration.scorer import Inputs, logit


def text_inputs(words: ArrayLike, omissions: ArrayLike) -> Inputs:
    """Errors come in bursts, so the product of the parts is too low and needs calibrating itself."""
    parts = np.concatenate([words, 1 - np.asarray(omissions)])
    return {
        "product": logit([parts.prod()]),
        "weakest": logit([parts.min()]),
        "parts": np.array([len(parts)]),
    }


def text_probability(calibration: Calibration, words: ArrayLike, omissions: ArrayLike) -> float:
    """Never above that of its weakest part, and never below what independent errors would give."""
    inputs = text_inputs(words, omissions)
    log_odds = calibration.scorer_for(inputs, "text").log_odds(inputs)
    return float(1 / (1 + np.exp(-np.clip(log_odds, inputs["product"], inputs["weakest"])[0])))
