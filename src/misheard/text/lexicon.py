"""Words to phones: the user's entries, then the shipped dictionary, then a guess."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

from misheard.lazy import lazy
from misheard.text.dictionary import Pronunciation, Sounds
from misheard.text.languages import rules_of, with_whole_words
from misheard.text.tokens import Token, tokenize

__all__ = ["Lexicon", "Pronunciation"]

_LOG_FREQUENCY_FLOOR = -20.0
_MOST_CACHED = 100_000


class Lexicon:
    """Pronunciations for one language. `entries` replace the shipped ones word by word, in any case.

    in_talk: whether texts are read as conversation, in which `uhm` is `um` and `gonna` is `going to`.
    read_as: the language to give `tokenize`, so that its tokens are what the entries list.
    """

    def __init__(
        self,
        language: str = "en",
        entries: Mapping[str, Sequence[Pronunciation]] | None = None,
        in_talk: bool = False,
    ):
        self.language, self.in_talk = language, in_talk
        is_by_word = rules_of(language).needs_whole_words(entries or ())
        self.read_as = with_whole_words(language) if is_by_word else language
        self.rules = rules_of(self.read_as)
        self._shipped = self.rules.dictionary()
        self._own: dict[str, Sounds] = {}
        for word, sounds in (entries or {}).items():
            key = self.rules.key(word)
            if merged := tuple(dict.fromkeys([*self._own.get(key, ()), *map(tuple, filter(None, sounds))])):
                self._own[key] = merged
        self._as_read = self.rules.as_read(self._own)
        self._own = self._as_read | self._own
        own_phones = {phone for sounds in self._own.values() for sound in sounds for phone in sound}
        self.phones = tuple(sorted(own_phones.union(self._shipped.phones)))
        self._known: dict[str, Sounds] = {}

    def __contains__(self, word: str) -> bool:
        """Whether the word is listed, and so not guessed."""
        return bool(self._listed(self.rules.key(word)))

    def tokens(self, text: str) -> list[Token]:
        tokens = tokenize(text, self.read_as)
        if not self.in_talk:
            return tokens
        readings = self.rules.in_talk([token.text for token in tokens], [token.readings for token in tokens])
        return [replace(token, readings=own) for token, own in zip(tokens, readings, strict=True)]

    def words(self) -> Iterable[str]:
        """The shipped words, most frequent first, then the user's. In Mandarin they are syllables."""
        return list(dict.fromkeys([*self._shipped.ranks, *self._as_read]))

    def pronounce(self, word: str) -> Sounds:
        """The word's pronunciations, likeliest first; empty only if there is no way to guess."""
        sounds = self._known.get(word)
        if sounds is None:
            key = self.rules.key(word)
            sounds = self.in_any_spelling(key) or self._joined(key)
            sounds = sounds or self.rules.inflected(key, self) or self._guessed(key)
            if len(self._known) < _MOST_CACHED:
                self._known[word] = sounds
        return sounds

    def log_frequency(self, word: str) -> float:
        """The natural log of the word's share of running text, and -20 for the rarest and the unknown."""
        found = map(self._shipped.log_frequency, self.rules.spellings(self.rules.key(word)))
        return max([_LOG_FREQUENCY_FLOOR, *(value for value in found if value is not None)])

    def in_any_spelling(self, key: str) -> Sounds:
        """What is listed for the first of a word's spellings that has an entry."""
        return next(filter(None, map(self._listed, self.rules.spellings(key))), ())

    def _listed(self, key: str) -> Sounds:
        return self._own.get(key) or self._shipped.pronunciations(key)

    def _joined(self, key: str) -> Sounds:
        """From the listed words that this one is made of."""
        parts = key.split("-")
        if not self.rules.separator:
            readings = (
                token.readings[0] if token.readings else ("",) for token in tokenize(key, self.read_as)
            )
            parts = [part for reading in readings for part in reading]
        sounds = [self._listed(part) for part in parts]
        return (tuple(phone for sound in sounds for phone in sound[0]),) if sounds and all(sounds) else ()

    def _guessed(self, key: str) -> Sounds:
        return self._guess(key) if any(map(str.isalnum, key)) and self._guess else ()

    @lazy
    def _guess(self) -> Callable[[str], Sounds] | None:
        return self.rules.guesser(self._own)
