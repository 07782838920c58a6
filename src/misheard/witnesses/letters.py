"""A letter model as a witness: it aligns the text's spelling with the frames, and spells what it hears."""

from dataclasses import dataclass
from typing import ClassVar

from misheard.acoustic.clip import Clip
from misheard.records import Posteriorgram
from misheard.search.loops import free_segments
from misheard.search.units import Speller
from misheard.text.lexicon import Lexicon
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.alignment import add_alignment_inputs
from misheard.witnesses.inputs.rivals import add_differences
from misheard.witnesses.witness import FrameNetwork


@dataclass(frozen=True)
class LetterWitness:
    name: str
    source: FrameNetwork
    kind: ClassVar = "letters"
    blur: ClassVar = 0.05

    @property
    def network(self) -> str:
        return self.source.id

    def speller(self, lexicon: Lexicon) -> Speller:
        return Speller(self.source.labels, None)

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        return self.source.posteriorgram(clip)

    def transcription(self, clip: Clip, draft: str) -> str:
        return spelling(self.posteriorgram(clip))

    def testify(self, evidence: Evidence) -> None:
        add_alignment_inputs(evidence.table, self.name, evidence.aligned(self), list(evidence.comparisons))
        add_differences(evidence, self.name, by_letter=True)


def spelling(letters: Posteriorgram) -> str:
    heard = (letters.labels[segment.label] for segment in free_segments(letters))
    return "".join(letter for letter in heard if len(letter) == 1).replace("|", " ")
