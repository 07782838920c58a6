"""Whisper's odds on the first word, by sound. They come with its transcription, so they cost no further step.

A word alone has no context to settle its spelling, so Whisper shares it among "Two", "2", "To" and "Too".
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.acoustic.decoder import Decoding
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
    decoding: Decoding
    labels: tuple[str, ...]
    lexicon: Lexicon

    def opinion(self, word: SaidWord) -> Opinion:
        sound, text = tuple(phone.label for phone in word.phones), word.entry.text.lower()
        tokens = {self.decoding.decoder.encode(f" {form}")[0] for form in (text, text.capitalize())}
        near = total = 0.0
        for token, ways in self._likeliest.items():
            likeness = max(Levenshtein.normalized_similarity(sound, way) for way in ways)
            near, total = near + likeness * self._shares[token], total + self._shares[token]
            if likeness == 1:
                tokens.add(token)
        return Opinion(float(np.log(self._shares[sorted(tokens)].sum() + _LEAST)), near / (total + _LEAST))

    @lazy
    def _shares(self) -> Floats:
        return np.exp(self.decoding.log_probs([])[0])

    @lazy
    def _likeliest(self) -> dict[int, list[Units]]:
        """The ways to say each of those tokens that is a listed word."""
        speller, found = Speller(self.labels, self.lexicon), {}
        for token in np.sort(np.argpartition(self._shares, -_CHOICES)[-_CHOICES:]).tolist():
            readings = (one.readings for one in self.lexicon.tokens(self.decoding.decoder.spell(token)))
            words = [reading[0] for reading in next(readings, ()) if len(reading) == 1]
            if ways := [way for word in words if word in self.lexicon for way in speller.ways(word)]:
                found[token] = ways
        return found
