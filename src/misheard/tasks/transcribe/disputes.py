"""The places where the letter model heard something other than a proposed text, and the choice between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from misheard.calibration.file import Calibration, scorer_name
from misheard.text.comparison import written
from misheard.text.readings import Reading
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.table import Inputs

KEEP_WORDS, KEEP_GAP = "keep-words", "keep-gap"


@dataclass(frozen=True)
class Dispute:
    """The letter model heard `rival` in place of the tokens first <= index < last, which may be none."""

    first: int
    last: int
    rival: Reading

    @property
    def scorer(self) -> str:
        return KEEP_WORDS if self.last > self.first else KEEP_GAP

    def inputs(self, evidence: Evidence) -> Inputs:
        if self.last == self.first:
            return {name: column[[self.first]] for name, column in evidence.table.gaps.items()}
        means = {
            name: column[self.first : self.last].mean(keepdims=True)
            for name, column in evidence.table.words.items()
        }
        return means | {
            "text.tokens": np.array([self.last - self.first]),
            "text.rivals": np.array([len(self.rival)]),
        }


def disputes(evidence: Evidence) -> list[Dispute]:
    comparison = evidence.comparisons.get("letters")
    found: list[Dispute] = []
    first = 0
    while comparison and first <= len(comparison.same):
        last, heard = first, list(comparison.inserted[first])
        while last < len(comparison.same) and not comparison.same[last]:
            heard += comparison.opposite[last] + comparison.inserted[last + 1]
            last += 1
        if heard or last > first:
            found.append(Dispute(first, last, comparison.spelled(sorted(set(heard)))))
        first = last + 1
    return found


def lost_disputes(evidence: Evidence, calibration: Calibration) -> list[Dispute]:
    """Those in which the rival is the likelier to have fewer errors."""
    lost = []
    for dispute in disputes(evidence):
        inputs = dispute.inputs(evidence)
        own = scorer_name(dispute.scorer, [witness.name for witness in evidence.witnesses])
        if calibration.scorer_for(inputs, own, dispute.scorer).log_odds(inputs)[0] < 0:
            lost.append(dispute)
    return lost


def settled(words: Sequence[str], lost: Sequence[Dispute]) -> list[str]:
    """`words` with the rivals in place, in the case and punctuation of what they replace."""
    text = list(words)
    for dispute in reversed(lost):
        old = " ".join(text[dispute.first : dispute.last])
        text[dispute.first : dispute.last] = [styled(dispute.rival, old)] if dispute.rival else []
    return text


def styled(reading: Reading, like: str) -> str:
    text = written(reading)
    if like[:1].isupper() and like.split()[0].split("'")[0] != "I":
        text = text[0].upper() + text[1:]
    return text + like[len(like.rstrip(".,;:!?")) :]
