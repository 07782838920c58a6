import numpy as np
import pytest

from misheard import UsageError
from misheard.calibration.promise import error_bounds, promise


def corpus(rng, speakers=30, words=150):
    """Some speakers have several times the errors of others, which their confidences do not show."""
    confidence = rng.beta(5, 0.4, speakers * words)
    groups = np.repeat(np.arange(speakers), words)
    return (
        confidence,
        rng.random(len(groups)) < (1 - confidence) * rng.gamma(2, 0.5, speakers)[groups],
        groups,
    )


def test_the_promise_holds_on_nineteen_new_corpora_in_twenty_and_is_not_idle():
    rng, errors, shares = np.random.default_rng(0), [], []
    for _ in range(60):
        made = promise(error_bounds(*corpus(rng), basis="these"), 0.03)
        confidence, wrong, _ = corpus(rng)
        errors.append(wrong[confidence >= made.threshold].mean())
        shares.append(made.accepted_share)
    assert np.mean(np.array(errors) > 0.03) <= 0.1
    assert np.mean(errors) > 0.012 and np.mean(shares) > 0.65


def test_a_few_clean_words_cannot_promise_much():
    table = error_bounds(np.linspace(0.9, 1, 100), np.zeros(100, bool), np.arange(100), "these")
    assert promise(table, 0.1).accepted_share == 1
    with pytest.raises(UsageError, match="cannot promise less than"):
        promise(table, 0.01)
