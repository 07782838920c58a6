"""A phone network as a witness: it aligns the text's pronunciations with the frames."""

from dataclasses import dataclass
from typing import ClassVar

from misheard.acoustic.clip import Clip
from misheard.records import Posteriorgram
from misheard.search.units import Speller
from misheard.text.lexicon import Lexicon
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.alignment import add_alignment_inputs
from misheard.witnesses.inputs.rivals import add_sound_distances
from misheard.witnesses.inputs.talk import add_spotting_inputs, add_stumble_inputs
from misheard.witnesses.inputs.trust import add_sound_trust
from misheard.witnesses.witness import FrameNetwork


@dataclass(frozen=True)
class PhoneWitness:
    name: str
    source: FrameNetwork
    kind: ClassVar = "phones"
    blur: ClassVar = 0.025

    @property
    def network(self) -> str:
        return self.source.id

    def speller(self, lexicon: Lexicon) -> Speller:
        return Speller(self.source.labels, lexicon)

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        return self.source.posteriorgram(clip)

    def transcription(self, clip: Clip, draft: str) -> None:
        return None

    def testify(self, evidence: Evidence) -> None:
        table, search = evidence.table, evidence.aligned(self)
        add_alignment_inputs(table, self.name, search, list(evidence.comparisons))
        add_sound_distances(evidence, self.name)
        add_spotting_inputs(table, self.name, search)
        add_stumble_inputs(table, self.name, search, evidence.lexicon.rules)
        if len(evidence.clip.audio):  # a posteriorgram that was made elsewhere comes without it
            add_sound_trust(table, self.name, search, evidence.clip.samples)
