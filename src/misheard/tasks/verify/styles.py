"""What kind of speech an omission is, and whether a style of transcript may leave it out."""

import numpy as np

from misheard.calibration.calibrator import Chances
from misheard.search.align import Span
from misheard.tasks.verify.options import FORGIVEN
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.talk import kind_in_gap
from misheard.witnesses.witness import decoders_of

_LEAST_FILLER_FRAMES = 6  # a shorter vowel is the word "a"
_LEAST_STUMBLE = 0.1  # any gap of a tidied text has some chance of one
_STUMBLES = FORGIVEN["clean"]


def in_style(evidence: Evidence, chances: Chances, gap: int, span: Span, style: str) -> tuple[str, float]:
    """The omission's kind, and the probability that a text of this style should have had something there."""
    kind, by_decoder = _kind_heard(evidence, gap, span)
    probability = chances.gaps[gap]
    if chances.stumbles is not None and (kind in _STUMBLES or not by_decoder):
        # The two explain the same stretch of speech, so a likely stumble leaves less to be content.
        stumble = chances.stumbles[gap]
        content, is_wanted = probability * (1 - stumble), not FORGIVEN[style]
        probability = content + stumble * is_wanted
        if is_wanted and stumble > content:
            kind = kind if kind in _STUMBLES else "filler"
        elif kind in _STUMBLES:
            kind = "content"
    return kind, 0.0 if kind in FORGIVEN[style] else probability


def worth_asking(chances: Chances, least: float, style: str) -> list[int]:
    """The gaps in which this style may have an omission of at least that probability."""
    likely = chances.gaps >= least
    if chances.stumbles is not None and not FORGIVEN[style]:
        likely |= chances.stumbles >= _LEAST_STUMBLE
    return np.flatnonzero(likely).tolist()


def _kind_heard(evidence: Evidence, gap: int, span: Span) -> tuple[str, bool]:
    """And whether a decoder says so. They pass over most fillers, so the others are asked if they heard nothing."""
    rules, is_held = evidence.lexicon.rules, span[1] - span[0] >= _LEAST_FILLER_FRAMES
    decoders = decoders_of(evidence.witnesses)
    for witness in sorted(evidence.witnesses, key=decoders.__contains__)[::-1]:
        if (comparison := evidence.comparisons.get(witness.name)) and comparison.inserted[gap]:
            kind = kind_in_gap(comparison, gap, rules, witness.kind == "letters" and is_held)
            return kind, witness in decoders
    sounds = evidence.units_heard(span)
    is_filler = is_held and sounds and set(sounds) <= set(rules.filler_phones)
    return "filler" if is_filler else "content", False
