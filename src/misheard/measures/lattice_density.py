"""Lattice density: how many hypotheses compete at each instant, averaged over a span."""

import numpy as np

from misheard.errors import InputError
from misheard.lattice.lattice import EMPTY, Doubles, Lattice

_SHORTEST = 0.01  # seconds over which a span of no duration is averaged


def lattice_density(lattice: Lattice, spans: Doubles) -> Doubles:
    """At least 1 for each of `spans`, (spans, 2) in seconds.

    A hypothesis is a spoken symbol with a start and an end, however many arcs carry it.
    """
    if lattice.times is None:
        raise InputError("the lattice has no times, so it has no density; use --measure gpp or cc-gpp")
    instants, instant = np.unique(lattice.times, return_inverse=True)
    spoken = lattice.spoken != EMPTY
    stretches = instant[lattice.sources[spoken]] * len(instants) + instant[lattice.targets[spoken]]
    distinct = np.unique(stretches * len(lattice.symbols) + lattice.spoken[spoken]) // len(lattice.symbols)
    begun, ended = (np.bincount(part, minlength=len(instants)) for part in np.divmod(distinct, len(instants)))
    area = np.concatenate(([0.0], np.cumsum(np.cumsum(begun - ended)[:-1] * np.diff(instants))))
    widened = spans + np.maximum(_SHORTEST - np.diff(spans), 0) * [-0.5, 0.5]
    return np.maximum(np.diff(np.interp(widened, instants, area)) / np.diff(widened), 1.0)[:, 0]
