import numpy as np
import pytest
from sklearn.linear_model import LogisticRegression

from misheard.calibration.adapting import adapt
from misheard.calibration.scorer import Scorer, fit_scorer, sigmoid


def world(count, seed, offset=2.0):
    """Inputs, the true probabilities, and outcomes drawn from them."""
    rng = np.random.default_rng(seed)
    inputs = {"a": rng.normal(size=count), "b": rng.normal(size=count)}
    truth = sigmoid(2 * inputs["a"] - np.abs(inputs["b"]) + offset)
    return inputs, truth, rng.random(count) < truth


@pytest.fixture(scope="module")
def scorer():
    inputs, _, right = world(6000, 0)
    return fit_scorer(inputs | {"constant": np.ones(6000)}, right, networks=2, steps=600)


def test_it_recovers_the_true_probabilities_and_survives_being_stored(scorer):
    inputs, truth, _ = world(1000, 1)
    assert np.abs(scorer.probability(inputs) - truth).mean() < 0.03
    assert Scorer.from_dict(scorer.to_dict()).probability(inputs) == pytest.approx(
        scorer.probability(inputs), abs=1e-3
    )


def test_shares_are_fitted_as_probabilities():
    inputs = {"a": np.repeat([0.0, 1.0], 500)}
    found = fit_scorer(inputs, np.repeat([0.2, 0.9], 500), hidden=()).probability({"a": np.array([0.0, 1.0])})
    assert found == pytest.approx([0.2, 0.9], abs=0.01)


@pytest.mark.parametrize("penalty", [0.05, 10])
def test_a_line_minimises_its_penalised_loss_without_the_deprecated_c(penalty, monkeypatch):
    monkeypatch.setattr(
        "sklearn.linear_model.LogisticRegression",
        lambda *, solver, max_iter: LogisticRegression(solver=solver, max_iter=max_iter),
    )
    inputs, _, right = world(200, 0)
    line = fit_scorer(inputs, right, hidden=(), penalty=penalty)
    (((slopes, _),),) = line.networks
    pull = line.standardised(inputs).T @ (right - line.probability(inputs))
    assert pull == pytest.approx(penalty * slopes[:, 0], abs=0.03)


def test_adapting_follows_a_dirtier_domain(scorer):
    inputs, _, right = world(800, 2, offset=0.0)
    adapted = adapt(scorer, inputs, right, np.arange(800) // 20)
    fresh, truth, _ = world(1000, 3, offset=0.0)
    assert np.abs(scorer.probability(fresh) - truth).mean() > 0.2
    assert np.abs(adapted.scorer.probability(fresh) - truth).mean() < 0.05
    assert abs(adapted.after.mean() - right.mean()) < 0.02 < abs(adapted.before.mean() - right.mean())
