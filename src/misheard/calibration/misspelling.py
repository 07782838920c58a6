"""Plant errors in a language that has no lexicon, by spelling."""

import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from misheard.calibration.planting import WordPlanter
from misheard.text.dressing import bare
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token

_NEAREST = 8
_MOST_UNLIKE = 0.45


class SpellingPlanter(WordPlanter):
    """`words` are the language's, most frequent first. Where none is near enough, a word is misspelled."""

    def __init__(self, lexicon: Lexicon, rng: np.random.Generator, words: Iterable[str]) -> None:
        super().__init__(lexicon, rng)
        self._words = list(dict.fromkeys(words))
        self._letters = "".join(self._words[:2000])

    def _others(self, token: Token, words: list[str]) -> list[str]:
        compared = self._lexicon.rules.compared
        own = compared(token.text)
        return [
            word for word in words if compared(word) != own and _script(word) == _script(bare(token))
        ] or [word for word in self._words if compared(word) != own]

    def _sound_alikes(self, token: Token) -> list[str]:
        word = bare(token).lower()
        if not self._lexicon.rules.separator:
            return self._words[:1500]  # one character is as near as another
        if word not in self._alike:
            found = process.extract(word, self._words, scorer=Levenshtein.distance, limit=_NEAREST + 1)
            self._alike[word] = [
                near for near, apart, _ in found if 0 < apart <= max(_MOST_UNLIKE * len(word), 1)
            ]
        return self._alike[word] + [self._misspelled(word) for _ in range(3 - len(self._alike[word]))]

    def _misspelled(self, word: str) -> str:
        """Letters are mostly replaced, and sometimes dropped or added."""
        for _ in range(self._rng.integers(1, 2 + len(word) // 3)):
            place, kind = self._rng.integers(len(word)), self._rng.random()
            letter = self._letters[self._rng.integers(len(self._letters))] if kind > 0.25 else ""
            word = word[:place] + letter + word[place + (kind < 0.75) :] or word
        return word


def words_by_frequency(texts: Iterable[str], lexicon: Lexicon) -> list[str]:
    tokens = (token for text in texts for token in lexicon.tokens(text) if token.readings)
    counts = Counter(bare(token).lower() for token in tokens)
    return [word for word, _ in counts.most_common() if not any(map(str.isdigit, word))]


def _script(word: str) -> str:
    return unicodedata.name(word[0], "").partition(" ")[0]
