"""Intervals for pooled figures. Errors cluster by voice and by recording, so whole groups are redrawn."""

from collections.abc import Callable, Sequence

import numpy as np

from misheard.evaluation.judgement import Judgement
from misheard.evaluation.metrics import Values

LEVEL = 0.95
FEWEST_GROUPS = 10
# A figure that many resamples leave undefined rests on too few groups to have an interval.
_LEAST_DEFINED = 0.9

Figures = dict[str, float]


class Bootstrap:
    """unit: what is redrawn, or None if there is too little. group: (judgements,) the group of each."""

    def __init__(self, judgements: Sequence[Judgement], resamples: int) -> None:
        candidates: dict[str, Sequence[object]] = {
            "speaker": [judgement.speaker for judgement in judgements],
            "recording": [judgement.recording for judgement in judgements],
            "utterance": range(len(judgements)),
        }
        usable = (
            u for u, names in candidates.items() if None not in names and len(set(names)) >= FEWEST_GROUPS
        )
        self.unit = next(usable, None) if resamples else None
        self.resamples = resamples
        numbers: dict[object, int] = {}
        names = candidates[self.unit or "utterance"]
        self.group = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.intp)
        self.groups = len(numbers)

    def estimate(self, figures: Callable[[Values], Figures]) -> tuple[Figures, dict[str, list[float]]]:
        """The figures, and the percentile interval of each that has one.

        `figures` gets (judgements,) weights: how many times each was drawn.
        """
        found = figures(np.ones(len(self.group)))
        if self.unit is None:
            return found, {}
        random = np.random.default_rng(0)
        rows = []
        for _ in range(self.resamples):
            times = np.bincount(random.integers(self.groups, size=self.groups), minlength=self.groups)
            rows.append(list(figures(times[self.group].astype(np.float64)).values()))
        tails = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
        return found, {
            name: np.nanquantile(column, tails).tolist()
            for name, column in zip(found, np.array(rows).T, strict=True)
            if np.isfinite(column).mean() >= _LEAST_DEFINED
        }
