"""Cues whose times are all off in the same way: by a constant offset, or by a drift from a change of frame rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from misheard.records import Seconds

NOTICEABLE: Seconds = 0.5
_LEAST_FOR_OFFSET, _LEAST_FOR_DRIFT = 2, 4  # cues
_MOST_SCATTER: Seconds = 0.3
_LEAST_DRIFT: Seconds = 0.4  # from the first cue to the last
_MOST_FITTED = 300
_FRAME_RATES = {"23.976": 24000 / 1001, "25": 25.0, "24": 24.0, "29.97": 30000 / 1001, "30": 30.0}
"""Commonest first, since some pairs have nearly or quite the same ratio."""


@dataclass(frozen=True)
class Retiming:
    """The speech of a cue at `time` is at `rate * time + shift`.

    frame_rates: the one that the cues were timed for and the audio's, if a pair explains the rate.
    """

    rate: float
    shift: Seconds
    frame_rates: tuple[str, str] | None = None

    def __call__(self, time: Seconds | None) -> Seconds | None:
        return None if time is None else round(max(self.rate * time + self.shift, 0.0), 3)


def fitted_retiming(given: Sequence[Seconds], spoken: Sequence[Seconds]) -> Retiming | None:
    """From the times at which cues open and at which their speech does. None if they agree, or differ unevenly."""
    if len(given) < _LEAST_FOR_OFFSET:
        return None
    cues, speech = np.array(given), np.array(spoken)

    def scatter(rate: float) -> Seconds:
        """A few cues that are off by themselves do not count."""
        shifts = speech - rate * cues
        return float(np.quantile(np.abs(shifts - np.median(shifts)), 0.75))

    def with_rate(rate: float, names: tuple[str, str] | None = None) -> Retiming:
        return Retiming(rate, float(np.median(speech - rate * cues)), names)

    rate, length = _slope(cues, speech), float(np.ptp(cues))
    drifts = abs(rate - 1) * length > _LEAST_DRIFT and scatter(rate) < min(_MOST_SCATTER, scatter(1) / 2)
    if drifts and len(cues) >= _LEAST_FOR_DRIFT:
        ratios = {
            pair: _FRAME_RATES[pair[0]] / _FRAME_RATES[pair[1]] for pair in permutations(_FRAME_RATES, 2)
        }
        pair = next(
            (pair for pair, ratio in ratios.items() if scatter(ratio) < 1.5 * scatter(rate) + 0.05), None
        )
        return with_rate(ratios[pair], pair) if pair else with_rate(rate)
    offset = with_rate(1.0)
    return offset if abs(offset.shift) > NOTICEABLE and scatter(1) < _MOST_SCATTER else None


def _slope(cues: np.ndarray, speech: np.ndarray) -> float:
    """The median over pairs of cues (Theil and Sen), which a few wrong ones do not move."""
    step = -(-len(cues) // _MOST_FITTED)
    across, up = (np.subtract.outer(times[::step], times[::step]) for times in (cues, speech))
    return float(np.median(up[across > 0] / across[across > 0])) if (across > 0).any() else 1.0
