import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.errors import UsageError
from misheard.evaluation import metrics

# Few distinct confidences, so that ties are common.
ITEMS = st.lists(st.tuples(st.integers(0, 8).map(lambda n: n / 8), st.booleans()), min_size=2, max_size=14)
MIXED = ITEMS.filter(lambda items: len({wrong for _, wrong in items}) == 2)
THRESHOLDS = [n / 8 for n in range(10)]


def apart(items):
    return [c for c, wrong in items if wrong], [c for c, wrong in items if not wrong]


@given(MIXED)
def test_auc_counts_pairs(items):
    wrong, right = apart(items)
    wins = [(a < b) + (a == b) / 2 for a in wrong for b in right]
    assert metrics.auc(*zip(*items, strict=True)) == pytest.approx(np.mean(wins))


@given(MIXED)
def test_average_precision_is_the_mean_precision_at_each_wrong_item(items):
    precisions = [np.mean([wrong for c, wrong in items if c <= level]) for level in apart(items)[0]]
    assert metrics.average_precision(*zip(*items, strict=True)) == pytest.approx(np.mean(precisions))


@given(MIXED)
def test_threshold_figures_against_trying_every_threshold(items):
    confidence, marks = zip(*items, strict=True)
    wrong, right = map(np.array, apart(items))
    errors = [np.mean([(c < t) != bad for c, bad in items]) for t in THRESHOLDS]
    assert [metrics.confidence_error_rate(confidence, marks, t) for t in THRESHOLDS] == pytest.approx(errors)

    rates = [(np.mean(right < t), np.mean(wrong >= t)) for t in THRESHOLDS]
    assert metrics.balanced_error(confidence, marks) == pytest.approx(min(map(np.mean, rates)))
    assert (
        max(map(min, rates)) - 1e-9
        <= metrics.equal_error_rate(confidence, marks)
        <= min(map(max, rates)) + 1e-9
    )

    rejected = [np.mean(np.array(confidence) < t) for t in THRESHOLDS]
    assert metrics.error_rejection_area(confidence, marks) == pytest.approx(np.trapezoid(errors, rejected))


def test_a_case_worked_by_hand():
    confidence, wrong = [0.15, 0.35, 0.65, 0.95, 0.95], [True, False, True, False, False]
    assert metrics.equal_error_rate(confidence, wrong) == pytest.approx(1 / 3)
    assert metrics.recall_at(confidence, wrong, 0.6) == pytest.approx(1 / 2)
    assert metrics.accuracy_at(confidence, wrong, 0.6) == pytest.approx(2 / 3)
    assert metrics.calibration_error(confidence, wrong) == pytest.approx((0.15 + 0.65 + 0.65 + 0.1) / 5)
    surprise, prior = math.log(0.85 * 0.35 * 0.35 * 0.95 * 0.95), math.log(0.6**3 * 0.4**2)
    assert metrics.normalised_cross_entropy(confidence, wrong) == pytest.approx(1 - surprise / prior)


def test_perfect_and_useless_confidences_bound_the_balanced_area():
    wrong = [True, True, False, False]
    assert metrics.error_rejection_area([0, 0.1, 0.9, 1], wrong) == 0.25
    assert metrics.error_rejection_area([0.5] * 4, wrong) == 0.5


@pytest.mark.parametrize("items", [([], []), ([0.2, 0.9], [False, False])])
def test_figures_that_need_a_wrong_item_are_nan_without_one(items):
    for figure in (
        metrics.auc,
        metrics.average_precision,
        metrics.equal_error_rate,
        metrics.normalised_cross_entropy,
        metrics.balanced_error,
    ):
        assert math.isnan(figure(*items))


@given(ITEMS, st.integers(0, 3))
def test_a_balanced_set_keeps_the_rarer_kind_whole(items, seed):
    wrong = np.array([wrong for _, wrong in items])
    kept = metrics.balanced(wrong, seed)
    assert wrong[kept].sum() == (~wrong[kept]).sum() == min(wrong.sum(), (~wrong).sum())
    assert kept.tolist() == sorted(set(kept.tolist())) == metrics.balanced(wrong, seed).tolist()


@pytest.mark.parametrize("items", [([0.5], [True, False]), ([None], [True])])
def test_unusable_arrays_are_refused(items):
    with pytest.raises(UsageError):
        metrics.auc(*items)
