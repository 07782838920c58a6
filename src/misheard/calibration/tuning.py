"""Choose the context, weights and threshold of a lattice measure from planted errors."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from misheard.errors import ModelError, UsageError
from misheard.lattice.lattice import Doubles, Lattice, Marks, Weights
from misheard.measures.context_constrained import ContextPosteriors, Setting, TimedText
from misheard.records import Ints

GRID = tuple(Setting(context, matches) for context in range(1, 5) for matches in range(1, 2 * context + 1))
_STEPS = {
    "acoustic": (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5),
    "language": (0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0),
    "penalty": (-6.0, -4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0),
}
_PATIENCE = 2  # steps without a gain, since a sample's error rate is not smooth


@dataclass(frozen=True)
class Tuned:
    """A posterior below `threshold` is rejected."""

    setting: Setting
    weights: Weights
    threshold: float

    def to_dict(self) -> dict[str, float]:
        return asdict(self.setting) | asdict(self.weights) | {"threshold": float(f"{self.threshold:.4g}")}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Tuned":
        try:
            numbers = [float(fields[key]) for key in ("acoustic", "language", "penalty", "threshold")]
            setting = Setting(int(fields["context"]), int(fields["matches"]))
            if np.isfinite(numbers).all():
                return cls(setting, Weights(*numbers[:3]), numbers[3])
        except (KeyError, OverflowError, TypeError, UsageError, ValueError):
            pass
        raise ModelError("the calibration's lattice settings are damaged; run `misheard lattice tune` again")


@dataclass(frozen=True, eq=False)
class Trial:
    """A text with errors planted in it. `judged` are the symbols to score, and `wrong` marks each of those."""

    text: TimedText
    judged: Ints
    wrong: Marks


Sample = Sequence[tuple[Lattice, Sequence[Trial]]]


def tune(
    sample: Sample, settings: Sequence[Setting], error_rate: Callable[[Doubles, Marks], float]
) -> tuple[Tuned, float]:
    """The best of `settings` with its best weights and threshold, and their `error_rate`.

    The weights are fitted to a modest setting, the setting to those weights, and then the weights again.
    """
    wrong = np.concatenate([trial.wrong for _, trials in sample for trial in trials])
    rates: dict[tuple[Setting, Weights], float] = {}

    def rate(setting: Setting, weights: Weights) -> float:
        if (setting, weights) not in rates:
            rates[setting, weights] = error_rate(trial_values(sample, [setting], weights)[0], wrong)
        return rates[setting, weights]

    def best_setting(weights: Weights) -> Setting:
        for setting, values in zip(settings, trial_values(sample, settings, weights), strict=True):
            rates[setting, weights] = error_rate(values, wrong)
        return min(settings, key=lambda setting: rates[setting, weights])

    first = settings[len(settings) // 3]
    weights = _best_weights(sample[0][0].weights, lambda weights: rate(first, weights))
    setting = best_setting(weights)
    weights = _best_weights(weights, lambda weights: rate(setting, weights))
    threshold = _equal_error_threshold(trial_values(sample, [setting], weights)[0], wrong)
    return Tuned(setting, weights, threshold), rate(setting, weights)


def trial_values(sample: Sample, settings: Sequence[Setting], weights: Weights) -> Doubles:
    """(settings, judged symbols)."""
    values = []
    for lattice, trials in sample:
        posteriors = ContextPosteriors(lattice, weights)
        for trial in trials:
            foci = np.add.outer(trial.judged, [0, 1])
            values.append([posteriors.of(trial.text, setting, foci) for setting in settings])
    return np.concatenate(values, axis=1)


def _best_weights(weights: Weights, rate: Callable[[Weights], float]) -> Weights:
    """Each weight in turn is moved up and down for as long as that helps."""
    for name, steps in _STEPS.items():
        value = getattr(weights, name)
        for side in (
            [step for step in steps if step > value],
            [step for step in steps[::-1] if step < value],
        ):
            weights = _walk(weights, (replace(weights, **{name: step}) for step in side), rate)
    return weights


def _walk(best: Weights, steps: Iterable[Weights], rate: Callable[[Weights], float]) -> Weights:
    misses = 0
    for step in steps:
        best, misses = (step, 0) if rate(step) < rate(best) else (best, misses + 1)
        if misses == _PATIENCE:
            break
    return best


def _equal_error_threshold(values: Doubles, wrong: Marks) -> float:
    """Where the share of right symbols rejected comes nearest to the share of wrong ones accepted."""
    levels = np.unique(np.append(values[values > 0], 1.0))
    rejected, caught = (
        np.searchsorted(np.sort(values[marks]), levels) / marks.sum() for marks in (~wrong, wrong)
    )
    return float(levels[np.abs(rejected + caught - 1).argmin()])
