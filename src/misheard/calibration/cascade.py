"""Ask cheap witnesses first, and dear ones only about the pieces that may well have an error."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from misheard.acoustic.clip import Clip
from misheard.calibration.calibrator import Calibrator, Chances
from misheard.search.text_graph import Choices
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token
from misheard.witnesses.evidence import Evidence, gather
from misheard.witnesses.roster import Panel


@dataclass(frozen=True)
class Bounds:
    """A piece goes on to the next stage if it exceeds either.

    doubt: the probability of an error at any one word or gap.
    error_rate: the errors that are expected for each word. Errors come in bursts, so slight doubts add up to a sign
        of one that this stage cannot see.
    """

    doubt: float = 1.0
    error_rate: float = float("inf")

    def are_exceeded(self, chances: Chances) -> bool:
        doubts = [*1 - chances.words, *chances.gaps]
        return bool(max(doubts) > self.doubt or sum(doubts) / max(len(chances.words), 1) > self.error_rate)


NEVER_SURE = Bounds(doubt=-1)
# After each of `STAGES` that a quality may go beyond. They were chosen on held-out dev speakers.
BOUNDS = {
    "fast": (Bounds(doubt=0.4),),
    "balanced": (Bounds(0.2, 0.016), Bounds(error_rate=0.015)),
    # Whisper's stages share a recogniser's mistakes, and cannot tell where wav2vec2 would find one.
    "best": (NEVER_SURE, NEVER_SURE, Bounds(error_rate=0.02)),
}


@dataclass(frozen=True, eq=False)
class Cascade:
    """`load` gives a stage's calibrator, which also reads the inputs of the first stage."""

    stages: Sequence[Panel]
    bounds: Sequence[Bounds]
    load: Callable[[Panel], Calibrator]

    def gather(
        self, clip: Clip, tokens: Sequence[Token], lexicon: Lexicon, sounds: Sequence[Choices]
    ) -> Evidence:
        """That of the first stage that is sure, or of the last. The user's options have no say in which that is."""
        first, *later = self.stages
        evidence = gather(self.load(first).witnesses, clip, tokens, lexicon, sounds)
        cheap = evidence.table
        for bounds, panel in zip(self.bounds, later, strict=True):
            if not bounds.are_exceeded(self.calibrator(evidence).chances(evidence)):
                break
            evidence = gather(self.load(panel).witnesses, clip, tokens, lexicon, sounds)
            words, gaps = cheap.words | evidence.table.words, cheap.gaps | evidence.table.gaps
            evidence = replace(evidence, table=replace(evidence.table, words=words, gaps=gaps))
        return evidence

    def warm_up(self, clip: Clip) -> None:
        """Fetches and loads the later stages' networks, which a right text would not reach."""
        for panel in self.stages[1:]:
            for witness in self.load(panel).witnesses:
                witness.transcription(clip, "")

    def calibrator(self, evidence: Evidence) -> Calibrator:
        return self.load(tuple(witness.name for witness in evidence.witnesses))
