"""Tokens as the columns of a posteriorgram: phones through a lexicon, or letters."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from misheard.errors import InputError
from misheard.records import Posteriorgram
from misheard.search.text_graph import Choices, Phrase, Units
from misheard.text.english.spelling import spellings
from misheard.text.language import LanguageRules
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Reading, Token

_UNSPOKEN = ("|", "'", "-")


class Speller:
    """Spells words in `labels`: by the lexicon's phones if one is given, and otherwise by letter."""

    def __init__(self, labels: Sequence[str], lexicon: Lexicon | None) -> None:
        self.labels = labels
        self._columns = {label: column for column, label in enumerate(labels)}
        self._lexicon = lexicon

    def choices(self, token: Token) -> Choices:
        """One phrase for each reading, in order. A word that cannot be spelled has no ways."""
        return [self.phrase(reading) for reading in token.readings]

    def phrase(self, reading: Reading) -> Phrase:
        return [self.ways(word) for word in reading]

    def can_say(self, token: Token) -> bool:
        return any(all(phrase) for phrase in self.choices(token))

    def ways(self, word: str) -> list[Units]:
        if self._lexicon is None:
            return [units for spelling in spellings(word) if (units := self._letters(spelling))]
        try:
            return [tuple(self._columns[phone] for phone in sound) for sound in self._lexicon.pronounce(word)]
        except KeyError as phone:
            raise InputError(
                f"the model has no phone {phone}, which {word!r} needs; give a --lexicon in the model's phones"
            ) from None

    def _letters(self, word: str) -> Units:
        plain = (
            letter if letter in self._columns else unicodedata.normalize("NFKD", letter)[0] for letter in word
        )
        return tuple(
            self._columns[letter] for letter in plain if letter in self._columns and letter not in _UNSPOKEN
        )


class PlainSpeller(Speller):
    """Spells the words of any language in the letter head's `labels`."""

    def __init__(self, labels: Sequence[str], rules: LanguageRules) -> None:
        super().__init__(labels, None)
        self._rules = rules

    def ways(self, word: str) -> list[Units]:
        """A sign that has no letters, such as Japanese っ, takes a blank. A decoder can still judge it."""
        if any(map(str.isdigit, word)):
            return []
        spellings = self._rules.in_letters(word)
        return [tuple(map(self._columns.__getitem__, letters)) for letters in spellings if letters] or [(0,)]


def without_spacing(letters: Posteriorgram) -> Posteriorgram:
    """Word breaks and apostrophes counted as blank, because neither can be heard."""
    columns = [column for column, label in enumerate(letters.labels) if label in _UNSPOKEN]
    log_probs = letters.log_probs.copy()
    log_probs[:, letters.silence] = np.logaddexp.reduce(log_probs[:, [letters.silence, *columns]], axis=1)
    log_probs[:, columns] = -100
    return replace(letters, log_probs=log_probs)
