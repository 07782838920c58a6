"""A Whisper decoder as a witness: it transcribes the clip, and is forced through the text."""

from dataclasses import dataclass
from string import ascii_lowercase
from typing import ClassVar

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.acoustic.decoder import Decoder
from misheard.audio.spectrum import frame_decibels
from misheard.records import Posteriorgram
from misheard.search.units import Speller
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import tokenize
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.forcing import add_forcing_inputs
from misheard.witnesses.inputs.rivals import add_differences, add_frequencies

_LETTERS = ("<blank>", *ascii_lowercase)
_SPEECH_RANGE = 30.0  # decibels below the loudest frames
_UNHEARD = -8.0


@dataclass(frozen=True)
class DecoderWitness:
    name: str
    decoder: Decoder
    kind: ClassVar = "decoder"
    blur: ClassVar = 0.3

    @property
    def network(self) -> str:
        return self.decoder.encoder.id

    def speller(self, lexicon: Lexicon) -> Speller:
        return Speller(_LETTERS, None)

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        """A decoder has no frames, so the letters of its transcription are spread evenly over the loud ones."""
        speller = Speller(_LETTERS, None)
        readings = (token.readings[0] for token in tokenize(self.transcription(clip, "")) if token.readings)
        letters = [
            unit for reading in readings for ways in speller.phrase(reading) if ways for unit in ways[0]
        ]
        level = frame_decibels(clip.samples)
        loud = np.flatnonzero(level >= np.quantile(level, 0.95) - _SPEECH_RANGE)
        labels = np.zeros(clip.frames, np.intp)
        labels[loud[np.linspace(0, len(loud) - 1, len(letters)).astype(int)]] = letters
        log_probs = np.where(labels[:, None] == np.arange(len(_LETTERS)), 0, _UNHEARD).astype(np.float32)
        return Posteriorgram(log_probs, _LETTERS, ctc=True)

    def transcription(self, clip: Clip, draft: str) -> str:
        return self.decoder.decoding(clip).transcribe(draft)

    def testify(self, evidence: Evidence) -> None:
        add_differences(evidence, self.name)
        add_frequencies(evidence, self.name)
        add_forcing_inputs(evidence, self.name, self.decoder.decoding(evidence.clip))
