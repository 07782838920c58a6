"""Whisper's odds on the first word, by sound. They come with its transcription, so they cost no further step.

A word alone has no context to settle its spelling, so Whisper shares it among "Two", "2", "To" and "Too".
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.acoustic.decoder import Decoder
from misheard.grammar.recognise import SaidWord
from misheard.lazy import lazy
from misheard.records import Floats
from misheard.search.text_graph import Units
from misheard.search.units import Speller
from misheard.text.lexicon import Lexicon

_CHOICES = 30
_LEAST = 1e-5


class Opinion(NamedTuple):
    """`same` is the log probability that the text opens with the word, or with one that sounds the same.

    `near` is the share of its phones that the likeliest openings have too, weighted by their probabilities.
    """

    same: float
    near: float


@dataclass(frozen=True, eq=False)
class Opening:
    """`log_probs` are those of the first token."""

    decoder: Decoder
    log_probs: Floats
    labels: tuple[str, ...]
    lexicon: Lexicon

    def opinion(self, word: SaidWord) -> Opinion:
        sound, text = tuple(phone.label for phone in word.phones), word.entry.text.lower()
        tokens = {self.decoder.encode(f" {form}")[0] for form in (text, text.capitalize())}
        near = total = 0.0
        for token, ways in self._likeliest.items():
            likeness = max(Levenshtein.normalized_similarity(sound, way) for way in ways)
            near, total = near + likeness * self._shares[token], total + self._shares[token]
            if likeness == 1:
                tokens.add(token)
        return Opinion(float(np.log(self._shares[sorted(tokens)].sum() + _LEAST)), near / (total + _LEAST))

    @lazy
    def _shares(self) -> Floats:
        return np.exp(self.log_probs)

    @lazy
    def _likeliest(self) -> dict[int, list[Units]]:
        """The ways to say each of those tokens that is a listed word."""
        tokens = np.sort(np.argpartition(self._shares, -_CHOICES)[-_CHOICES:]).tolist()
        ways = (_ways(self.decoder.spell(token), self.labels, self.lexicon) for token in tokens)
        return {token: own for token, own in zip(tokens, ways, strict=True) if own}


@lru_cache(maxsize=4096)
def _ways(text: str, labels: tuple[str, ...], lexicon: Lexicon) -> list[Units]:
    readings = next((token.readings for token in lexicon.tokens(text)), ())
    words = [reading[0] for reading in readings if len(reading) == 1 and reading[0] in lexicon]
    return [way for word in words for way in Speller(labels, lexicon).ways(word)]
