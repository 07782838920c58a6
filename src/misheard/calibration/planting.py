"""Plant errors in a correct transcript, to have labels without anyone labelling."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from misheard.lazy import lazy
from misheard.text.comparison import letters_of
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token

_VOCABULARY = 20_000
_SMALL_WORDS = 40


@dataclass(frozen=True)
class Planted:
    """`wrong` holds the indices of wrong items, and `missing` those that something was dropped before."""

    items: list[str]
    wrong: set[int]
    missing: set[int]


class WordPlanter:
    """Mostly sound-alikes, as people and recognisers err; also any word, an extra one, and omissions."""

    def __init__(self, lexicon: Lexicon, rng: np.random.Generator) -> None:
        self._lexicon = lexicon
        self._rng = rng
        self._alike: dict[str, list[str]] = {}

    def plant(self, tokens: Sequence[Token], rate: float, omissions: float = 0.0) -> Planted:
        """Each word is replaced or joined by an extra one at `rate`, and starts an omission at `omissions`."""
        planted = Planted([], set(), set())
        dropping = 0
        for token in tokens:
            if token.readings and not dropping and self._rng.random() < omissions:
                dropping = int(self._rng.choice([1, 1, 1, 1, 2, 3, 6]))
            if dropping and token.readings:
                planted.missing.add(len(planted.items))
                dropping -= 1
                continue
            if token.readings and self._rng.random() < rate:
                planted.wrong.add(len(planted.items))
                kind = self._rng.random()
                others = self._words[:_SMALL_WORDS] if kind < 0.1 else self._words[:3000]
                others = self._sound_alikes(token) if kind > 0.2 else others
                others = self._others(token, others)
                planted.items.append(others[self._rng.integers(len(others))])
                if kind >= 0.1:
                    continue
            planted.items.append(token.text)
        return planted

    def _others(self, token: Token, words: list[str]) -> list[str]:
        """Those of `words` that would be an error in its place."""
        own = set(map(letters_of, token.readings))
        return [word for word in words if letters_of((word,)) not in own]

    @lazy
    def _words(self) -> list[str]:
        return [word for word in self._lexicon.words() if word.isalpha()][:_VOCABULARY]

    @lazy
    def _sounds(self) -> list[tuple[str, ...]]:
        return [self._lexicon.pronounce(word)[0] for word in self._words]

    def _sound_alikes(self, token: Token) -> list[str]:
        """The commonest of the nearest words that do not sound just the same."""
        if token.text not in self._alike:
            sounds = [self._lexicon.pronounce(word) for word in token.readings[0]]
            sound = tuple(phone for ways in sounds if ways for phone in ways[0])
            distances = process.cdist([sound], self._sounds, scorer=Levenshtein.distance)[0]
            near = [self._words[index] for index in np.argsort(distances, kind="stable")[:40]]
            distinct = [word for word in near if not set(self._lexicon.pronounce(word)) & {sound, *sounds[0]}]
            self._alike[token.text] = distinct[:10] or near
        return self._alike[token.text]
