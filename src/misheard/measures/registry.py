"""The names that `--measure` takes, and the functions of those that need no lattice."""

import math
from collections.abc import Callable, Sequence

from misheard.measures import enhanced, hybrid
from misheard.records import Posteriorgram, Segment

Measure = Callable[[Posteriorgram, Sequence[Segment]], float]


def _from_cost(cost: float) -> float:
    # Not exp(-cost): a word's summed cost runs into the hundreds, where that would round to a tie.
    return 1 / (1 + max(cost, 0))


def _from_log(value: float) -> float:
    return _from_cost(-value)


def _from_signed(value: float) -> float:
    return 0.5 + math.atan(value / 20) / math.pi


MEASURES: dict[str, tuple[Measure, Callable[[float], float]]] = {
    "scaled-likelihood": (hybrid.scaled_likelihood, _from_signed),
    "posterior": (hybrid.posterior, _from_log),
    "npcm": (hybrid.npcm, _from_log),
    "mpcm": (enhanced.mpcm, _from_log),
    "npcm-by-phone": (enhanced.npcm_by_phone, _from_log),
    "mpcm-by-phone": (enhanced.mpcm_by_phone, _from_log),
    "entropy": (hybrid.entropy, _from_cost),
    "likelihood-ratio": (hybrid.likelihood_ratio, _from_log),
}
LATTICE_MEASURES = ("gpp", "cc-gpp", "lattice-density")


def as_confidence(name: str, posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> float:
    """The measure mapped in order onto 0 to 1, with 1 the most trusted. What has no frames gets 0."""
    measure, onto_unit = MEASURES[name]
    spoken = [segment for segment in segments if segment.end > segment.start]
    return onto_unit(measure(posteriorgram, spoken)) if spoken else 0.0
