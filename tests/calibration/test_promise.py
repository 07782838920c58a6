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


@pytest.fixture(scope="module")
def trials():
    """400 promises of 3%, and the error that each lets through in each of 1,000 new corpora."""
    rng, errors = np.random.default_rng(1), []
    made = [promise(error_bounds(*corpus(rng), basis="these"), 0.03) for _ in range(400)]
    thresholds = np.array([one.threshold for one in made])
    for _ in range(1000):
        confidence, wrong, _ = corpus(rng)
        order = np.argsort(-confidence)
        accepted = np.searchsorted(-confidence[order], -thresholds, side="right")
        errors.append(np.cumsum(wrong[order])[accepted - 1] / accepted)
    return made, np.array(errors)


def test_the_promise_holds_on_nineteen_new_corpora_in_twenty_and_is_not_idle(trials):
    made, errors = trials
    assert np.mean(errors > 0.03) <= 1 / 20
    assert errors.mean() > 0.012 and np.mean([one.accepted_share for one in made]) > 0.65


def test_a_lone_error_among_the_surest_words_does_not_spoil_every_bound():
    wrong = np.arange(6000) == 5999
    table = error_bounds(np.linspace(0.9, 1, 6000), wrong, np.arange(6000) % 30, "these")
    assert promise(table, 0.005).accepted_share == 1


def test_a_few_clean_words_cannot_promise_much():
    table = error_bounds(np.linspace(0.9, 1, 100), np.zeros(100, bool), np.arange(100), "these")
    assert promise(table, 0.1).accepted_share == 1
    with pytest.raises(UsageError, match="cannot promise less than"):
        promise(table, 0.01)
