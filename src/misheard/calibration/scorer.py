"""The calibrator: a few tiny networks and some trees, from named measures to the log odds of being right."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from misheard.calibration.trees import Trees
from misheard.errors import ModelError
from misheard.witnesses.table import Column, Inputs

Layer = tuple[NDArray[np.float64], Column]

_REACH = 5.0  # standard deviations; beyond what it was fitted on, a network's answer is a guess


@dataclass(frozen=True, eq=False)
class Scorer:
    """`error_rate` is the share of wrong items that it was fitted on, and so its prior."""

    inputs: tuple[str, ...]
    mean: Column
    spread: Column
    networks: tuple[tuple[Layer, ...], ...]
    error_rate: float
    trees: Trees | None = None

    def log_odds(self, inputs: Inputs) -> Column:
        standard = self.standardised(inputs)
        pairs = zip(self.last_hidden(standard), (network[-1] for network in self.networks), strict=True)
        mean = np.mean([(hidden @ weights + bias)[:, 0] for hidden, (weights, bias) in pairs], axis=0)
        return mean + self.trees.sum(standard) if self.trees else mean

    def probability(self, inputs: Inputs) -> Column:
        return sigmoid(self.log_odds(inputs))

    def standardised(self, inputs: Inputs) -> NDArray[np.float64]:
        """(items, inputs), as the networks and trees read them."""
        if lacking := [name for name in self.inputs if name not in inputs]:
            raise ModelError(
                f"the calibration needs {lacking[0]!r}; use it with the options it was fitted with"
            )
        return np.clip((_squashed(inputs, self.inputs) - self.mean) / self.spread, -_REACH, _REACH)

    def last_hidden(self, standard: NDArray[np.float64]) -> list[NDArray[np.float64]]:
        """What each network's last layer reads: (items, units)."""
        outputs = []
        for network in self.networks:
            x = standard
            for weights, bias in network[:-1]:
                x = np.maximum(x @ weights + bias, 0)
            outputs.append(x)
        return outputs

    def rescaled(self, slope: float, offset: float, change: Column | None = None) -> "Scorer":
        """Its log odds times `slope`, plus `offset`, plus `change` times the networks' last hidden units."""
        count = len(self.networks)
        changes = np.zeros((count, 1)) if change is None else np.reshape(change * count, (count, -1))
        networks = tuple(
            (*layers, (slope * last + own[:, None], slope * bias + offset))
            for (*layers, (last, bias)), own in zip(self.networks, changes, strict=True)
        )
        return replace(self, networks=networks, trees=self.trees and self.trees.times(slope))

    def to_dict(self) -> dict[str, Any]:
        def listed(array: NDArray[np.float64]) -> Any:
            return np.round(array, 4).tolist()

        return {
            "inputs": list(self.inputs),
            "mean": listed(self.mean),
            "spread": listed(self.spread),
            "networks": [[list(map(listed, layer)) for layer in network] for network in self.networks],
            "error_rate": round(self.error_rate, 5),
            "trees": self.trees and self.trees.to_dict(),
        }

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Scorer":
        networks = tuple(
            tuple((np.array(weights, float), np.array(bias, float)) for weights, bias in network)
            for network in fields["networks"]
        )
        mean, spread = np.array(fields["mean"], float), np.array(fields["spread"], float)
        trees = Trees.from_dict(fields["trees"]) if fields.get("trees") else None
        scorer = cls(tuple(fields["inputs"]), mean, spread, networks, float(fields["error_rate"]), trees)
        if not networks or not np.isfinite(scorer.log_odds(dict.fromkeys(scorer.inputs, np.zeros(1)))).all():
            raise ValueError("the scorer gives no number")
        return scorer


def fit_scorer(
    inputs: Inputs,
    right: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    hidden: Sequence[int] = (32,),
    networks: int = 5,
    penalty: float = 0.05,
    steps: int = 3000,
) -> Scorer:
    """`right` may be a share between 0 and 1. With no `hidden` layer this is logistic regression."""
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.linear_model import LogisticRegression
    from sklearn.neural_network import MLPClassifier

    # An input that never varied would get weights that nothing has tested.
    names = tuple(name for name, column in inputs.items() if np.ptp(column) > 0)
    x, share = _squashed(inputs, names), np.asarray(right, float)
    weight = np.ones(len(x)) if weights is None else np.asarray(weights, float)
    mean, spread = x.mean(axis=0), x.std(axis=0) + 0.01
    x = np.clip((x - mean) / spread, -_REACH, _REACH).astype(np.float32)
    # A share is the same item once right and once wrong, each with its weight.
    x = np.concatenate([x[share > 0], x[share < 1]])
    label = np.arange(len(x)) < np.count_nonzero(share > 0)
    split = np.concatenate([(weight * share)[share > 0], (weight * (1 - share))[share < 1]])
    fitted = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the number of steps is fixed on purpose
        for seed in range(networks if hidden else 0):
            batch = min(512, len(x))
            passes = -(-steps * batch // len(x))
            network = MLPClassifier(hidden, alpha=penalty, batch_size=batch, random_state=seed)
            # A slow last stretch settles the noise that the quick steps leave in the weights.
            for rate, count in ((3e-3, passes), (3e-4, -(-passes // 3))):
                network.set_params(
                    learning_rate_init=rate, max_iter=count, n_iter_no_change=10**6, warm_start=True
                )
                network.fit(x, label, sample_weight=split / split.mean())
            layers = zip(network.coefs_, network.intercepts_, strict=True)
            fitted.append(tuple((matrix.astype(float), bias.astype(float)) for matrix, bias in layers))
        if not hidden:
            # scikit-learn 1.10 replaces `C` with `alpha`. Both are 1 by default, so the weights carry the penalty.
            line = LogisticRegression(solver="lbfgs", max_iter=500).fit(
                x, label, sample_weight=split / penalty
            )
            fitted.append(((line.coef_.T.astype(float), line.intercept_.astype(float)),))
    return Scorer(names, mean, spread, tuple(fitted), float(np.average(1 - share, weights=weight)))


def sigmoid(log_odds: ArrayLike) -> Column:
    return np.exp(-np.logaddexp(0, -np.asarray(log_odds, float)))


def logit(probability: ArrayLike) -> Column:
    bounded = np.clip(probability, 1e-9, 1 - 1e-9)
    return np.log(bounded / (1 - bounded))


def _squashed(inputs: Inputs, names: Sequence[str]) -> NDArray[np.float64]:
    """Log scores have long tails, which would swamp the differences near zero that matter."""
    return np.arcsinh(np.column_stack([inputs[name] for name in names]).astype(float))
