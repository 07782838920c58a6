"""Confidence measures: pure functions, one file per paper. The names here are public."""

from misheard.measures.context_constrained import cc_gpp, gpp
from misheard.measures.enhanced import enhance, mpcm, mpcm_by_phone, npcm_by_phone
from misheard.measures.hybrid import (
    entropy,
    lattice_density,
    likelihood_ratio,
    npcm,
    posterior,
    scaled_likelihood,
)

__all__ = [
    "cc_gpp",
    "enhance",
    "entropy",
    "gpp",
    "lattice_density",
    "likelihood_ratio",
    "mpcm",
    "mpcm_by_phone",
    "npcm",
    "npcm_by_phone",
    "posterior",
    "scaled_likelihood",
]
