"""A Whisper decoder as a witness in any of its languages. Unlike `decoder`, it needs no lexicon and no spaces."""

from dataclasses import dataclass
from functools import cache
from typing import ClassVar

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.acoustic.decoder import Decoder, Decoding
from misheard.text.tokens import tokenize
from misheard.witnesses.decoder import DecoderWitness
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.rivals import add_differences
from misheard.witnesses.inputs.span_forcing import add_span_inputs


@cache
def _reads_numbers(language: str) -> bool:
    return not tokenize("20", language)[0].foreign


@dataclass(frozen=True)
class PolyglotWitness(DecoderWitness):
    """`first` is Whisper base, which tells how sure one can be of the language."""

    language: str
    first: Decoder
    kind: ClassVar = "polyglot"

    def transcription(self, clip: Clip, draft: str) -> str:
        # Whisper may stop in the middle of a character's bytes.
        return self._decoding(clip).transcribe(draft).replace("\ufffd", "").strip()

    def _decoding(self, clip: Clip) -> Decoding:
        """Where we cannot read numbers, it has to spell them out, or they could not be checked."""
        return self.decoder.decoding(clip, self.language, writes_digits=_reads_numbers(self.language))

    def testify(self, evidence: Evidence) -> None:
        add_differences(evidence, self.name)
        decoding = self._decoding(evidence.clip)
        add_span_inputs(evidence, self.name, decoding, self.first.deaf(self.language))
        share = self.first.languages(evidence.clip)[self.language]
        evidence.table.add_trust(self.name, language=[np.log(share + 1e-5)] * len(evidence.tokens))
