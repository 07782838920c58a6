"""Words to phones: the user's entries, then the shipped dictionary, then a guess."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from misheard.text.dictionary import Pronunciation, base_language, shipped_dictionary

__all__ = ["Lexicon", "Pronunciation", "frequent_words"]


class Lexicon:
    def __init__(self, language: str = "en", entries: Mapping[str, Sequence[Pronunciation]] | None = None):
        self.language = language
        self._shipped = shipped_dictionary(base_language(language))
        self._own = {word.lower(): tuple(map(tuple, sounds)) for word, sounds in (entries or {}).items()}
        own_phones = {phone for sounds in self._own.values() for sound in sounds for phone in sound}
        self.phones = tuple(sorted(own_phones.union(self._shipped.phones)))

    def __contains__(self, word: str) -> bool:
        return word.lower() in self._own or word.lower() in self._shipped

    def words(self) -> Iterable[str]:
        return list({**self._shipped.ranks, **self._own})

    def pronounce(self, word: str) -> tuple[Pronunciation, ...]:
        word = word.lower()
        found = self._own.get(word) or self._shipped.pronunciations(word)
        if found or self.language != "en":
            return found
        sound, rest = [], word
        while rest:
            size = next((n for n in range(min(len(rest), 12), 0, -1) if rest[:n] in self._shipped), 0)
            sound += self._shipped.pronunciations(rest[:size])[0] if size else ()
            rest = rest[size or 1 :]
        return (tuple(sound),) if sound else ()

    def log_frequency(self, word: str) -> float:
        return self._shipped.log_frequency(word.lower()) or -20.0


def frequent_words(count: int) -> list[str]:
    return list(islice(shipped_dictionary("en").ranks, count))
