"""Ask cheap witnesses first, and dear ones only where those are unsure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.calibration.calibrator import Calibrator, Chances
from misheard.search.text_graph import Choices
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token
from misheard.witnesses.evidence import Evidence, gather
from misheard.witnesses.roster import Panel
from misheard.witnesses.spliced import SplicedWitness
from misheard.witnesses.stretches import item_edges, stretches_around
from misheard.witnesses.witness import Witness, decoders_of


@dataclass(frozen=True)
class Bounds:
    """On the probability that all is well at a word or gap.

    settled: a piece goes on to the next stage if it has any item below this.
    wrong, right: in such a piece, a dear witness hears the items that lie between these.
    """

    settled: float
    wrong: float
    right: float

    def doubts(self, chances: Chances) -> tuple[bool, list[int]]:
        """Whether any item is in doubt, and if so those that are worth hearing."""
        well = np.empty(len(chances.words) + len(chances.gaps))
        well[::2], well[1::2] = 1 - chances.gaps, chances.words
        is_doubted = bool(well.min() < self.settled)
        return is_doubted, np.flatnonzero(is_doubted & (well >= self.wrong) & (well < self.right)).tolist()


# After each stage of `CASCADES` but the last. They were chosen on held-out dev speakers.
BOUNDS = {
    "fast": (Bounds(0.6, 0.02, 0.95),),
    "balanced": (Bounds(0.9, 0.02, 0.95),),
    "best": (Bounds(0.97, 0.02, 0.98), Bounds(0.9, 0.02, 0.9)),
}


@dataclass(frozen=True, eq=False)
class Cascade:
    """`load` gives a stage's calibrator, which also reads the inputs of the stages before it."""

    stages: Sequence[Panel]
    bounds: Sequence[Bounds]
    load: Callable[[Panel], Calibrator]

    def gather(
        self, clip: Clip, tokens: Sequence[Token], lexicon: Lexicon, sounds: Sequence[Choices]
    ) -> Evidence:
        """That of the first stage that is sure, or of the last. The user's options have no say in which that is."""
        first, *later = self.stages
        evidence = gather(self.load(first).witnesses, clip, tokens, lexicon, sounds)
        for bounds, panel in zip(self.bounds, later, strict=True):
            is_doubted, unsure = bounds.doubts(self.calibrator(evidence).chances(evidence))
            # A plainly wrong word still needs a decoder's transcription, to say what was heard in its place.
            if not unsure and (not is_doubted or decoders_of(evidence.witnesses)):
                break
            evidence = asked_further(evidence, self.load(panel).witnesses, unsure)
        return evidence

    def warm_up(self, clip: Clip) -> None:
        """Fetches and loads the later stages' networks, which a right text would not reach."""
        for panel in self.stages[1:]:
            for witness in self.load(panel).witnesses:
                witness.transcription(clip, "")

    def calibrator(self, evidence: Evidence) -> Calibrator:
        return self.load(tuple(witness.name for witness in evidence.witnesses))


def asked_further(earlier: Evidence, witnesses: Sequence[Witness], unsure: Sequence[int]) -> Evidence:
    """The evidence of `witnesses`, with the earlier inputs too. One that was asked before keeps its stretches."""
    stretches = stretches_around(unsure, item_edges(earlier.search.alignment, earlier.clip.frames))
    asked = {witness.name: witness for witness in earlier.witnesses}

    def placed(witness: Witness) -> Witness:
        return witness.about(stretches, earlier) if isinstance(witness, SplicedWitness) else witness

    panel = [asked.get(witness.name) or placed(witness) for witness in witnesses]
    later = gather(panel, earlier.clip, earlier.tokens, earlier.lexicon, earlier.sounds)
    words, gaps = earlier.table.words | later.table.words, earlier.table.gaps | later.table.gaps
    return replace(later, table=replace(later.table, words=words, gaps=gaps))
