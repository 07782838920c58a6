"""Ketabdar, "Improving Posterior Based Confidence Measures Using Enhanced Local Posteriors": the mean-posterior
and by-phone measures, and the enhancement of a posteriorgram by forward-backward.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from misheard.errors import UsageError
from misheard.measures.hybrid import by_segment
from misheard.records import Posteriorgram, Segment
from misheard.search.forward_backward import label_posteriors
from misheard.search.loops import word_loop

_STATES = 3
_STEP_SECONDS = 0.01
_loop = lru_cache(maxsize=4)(word_loop)


def mpcm(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> float:
    """The log of the mean over frames of p(phone | frame)."""
    return _log_mean(np.concatenate(by_segment(posteriorgram, segments)))


def npcm_by_phone(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> float:
    """The mean of the phones' NPCMs, so that a short phone counts as much as a long one. Equation 3."""
    return float(np.mean([phone.mean() for phone in by_segment(posteriorgram, segments)]))


def mpcm_by_phone(posteriorgram: Posteriorgram, segments: Sequence[Segment]) -> float:
    """The mean of the phones' MPCMs: equation 3 with each phone's posteriors averaged before the log."""
    return float(np.mean([_log_mean(phone) for phone in by_segment(posteriorgram, segments)]))


def enhance(posteriorgram: Posteriorgram, words: Iterable[Sequence[int]] | None = None) -> Posteriorgram:
    """Posteriors given the whole clip and that a phone lasts 30 ms or more. Equations 4 and 5.

    With `words`, each a sequence of labels, also given that the speech is made of those words and silence.
    Three states of 20 ms would shut out a short phone, so frames are split into the paper's steps of 10 ms,
    which share their frame's evidence.
    """
    if posteriorgram.ctc:
        raise UsageError(
            "a CTC model's spikes have no duration, so its posteriors cannot be enhanced; use plain posteriors"
        )
    if words is None:
        words = ((label,) for label in range(len(posteriorgram.labels)))
    loop = _loop(frozenset({(posteriorgram.silence,), *map(tuple, words)}), _STATES)
    steps = max(round(posteriorgram.frame_seconds / _STEP_SECONDS), 1)
    shares = label_posteriors(loop, np.repeat(posteriorgram.scaled_likelihoods() / steps, steps, axis=0))
    if shares is None:  # too short for even one phone
        return posteriorgram
    by_frame = shares.reshape(len(posteriorgram), steps, -1).mean(axis=1)
    return replace(posteriorgram, log_probs=np.log(np.maximum(by_frame, 1e-37)).astype(np.float32))


def _log_mean(log_probs: np.ndarray) -> float:
    return float(np.logaddexp.reduce(log_probs) - np.log(len(log_probs)))
