"""Confidence measures: pure functions, one file per paper. The names here are public."""

from misheard.measures.background import background_posterior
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
from misheard.measures.one_pass import one_pass

__all__ = [
    "background_posterior",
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
    "one_pass",
    "posterior",
    "scaled_likelihood",
]
