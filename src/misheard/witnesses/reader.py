"""A Whisper decoder as a cheap witness: it reads the text through once, and transcribes nothing."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import ClassVar

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.acoustic.clip import Clip
from misheard.acoustic.read_through import Step, read_through
from misheard.text.readings import Reading
from misheard.witnesses.decoder import DecoderWitness
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.rivals import is_listed, rarity
from misheard.witnesses.table import Table

_NEAR_WORDS = 3


@dataclass(frozen=True)
class ReaderWitness(DecoderWitness):
    kind: ClassVar = "reader"

    def transcription(self, clip: Clip, draft: str) -> None:  # type: ignore[override]
        return None

    def testify(self, evidence: Evidence) -> None:
        placed, lexicon = evidence.search.alignment.tokens, evidence.lexicon
        readings = [
            token.readings[own.reading if own and len(token.readings) > own.reading else 0]
            for token, own in zip(evidence.tokens, placed, strict=True)
        ]
        spoken = read_through(self.decoder.decoding(evidence.clip), [w for one in readings for w in one])
        edges = list(accumulate(map(len, readings), initial=0))
        words = [[step for word in spoken[first:stop] for step in word] for first, stop in pairwise(edges)]
        _add_inputs(evidence.table, self.name, readings, words, spoken[-1][0])
        evidence.table.add_words(
            self.name,
            rarity=[rarity(reading, lexicon) for reading in readings],
            listed=[is_listed(reading, lexicon) for reading in readings],
        )


def _add_inputs(
    table: Table, source: str, readings: list[Reading], words: list[list[Step]], end: Step
) -> None:
    firsts, worst = [*(word[0] for word in words), end], [min(word, key=lambda s: s.lead) for word in words]
    spelled = ["".join(reading) for reading in readings]
    table.add_words(
        source,
        log_prob=[sum(step.log_prob for step in word) for word in words],
        weakest=[min(step.log_prob for step in word) for word in words],
        lead=[step.lead for step in worst],
        entropy=[step.entropy for step in firsts[:-1]],
        tokens=list(map(len, words)),
        complete=[step.word_break for step in firsts[1:]],
        worst_is_first=[step is first for step, first in zip(worst, firsts, strict=False)],
        rival_chance=[step.log_prob - step.lead for step in worst],
        rival_unlike=[Levenshtein.normalized_distance(step.text, step.rival) for step in worst],
        rival_inside=[
            bool(s.rival.strip()) and s.rival.strip() in own for s, own in zip(worst, spelled, strict=True)
        ],
        rival_is_next=[own.rival == following.text for own, following in pairwise(firsts)],
        rival_is_number=[step.rival.strip().isdigit() for step in worst],
    )
    table.add_gaps(
        source,
        log_prob_next=[step.log_prob for step in firsts],
        lead_next=[step.lead for step in firsts],
        entropy_next=[step.entropy for step in firsts],
        mark=[step.mark for step in firsts],
        # After speech that the text lacks, the decoder is still waiting for it at the word after.
        still_wanted=[*(one.rival == other.rival for one, other in pairwise(firsts)), False],
    )
    # The decoder's likeliest token says how well it hears, whichever word was typed.
    sureness = np.array([max(step.log_prob, step.log_prob - step.lead) for step in firsts])
    near = [sureness[max(at - _NEAR_WORDS, 0) : at + _NEAR_WORDS + 1].mean() for at in range(len(words))]
    table.add_trust(source, near_sureness=near, clip_sureness=[sureness.mean()] * len(words))
    for name, edge in (("log_prob", 0.0), ("lead", 5.0), ("entropy", 0.0)):
        table.add_context(source, name, edge)
    table.add_beside(source, "mark")
