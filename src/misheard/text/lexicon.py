"""Words to phones: the user's entries, then the shipped dictionary, then a guess."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING

from misheard.lazy import lazy
from misheard.text.dictionary import DATA, Pronunciation, base_language, shipped_dictionary
from misheard.text.english.characters import fold
from misheard.text.phones import pinyin_syllable
from misheard.text.spelling import spellings
from misheard.text.syllables import syllabify
from misheard.text.tokens import plain_word, tokenize

if TYPE_CHECKING:
    from misheard.text.graphones import GraphoneModel

__all__ = ["Lexicon", "Pronunciation", "frequent_words"]

Sounds = tuple[Pronunciation, ...]

_LOG_FREQUENCY_FLOOR = -20.0
_MOST_CACHED = 100_000
_SIBILANTS = ("S", "Z", "SH", "ZH", "CH", "JH")
_VOICELESS = ("P", "T", "K", "F", "TH")


class Lexicon:
    """Pronunciations for one language. `entries` replace the shipped ones word by word, in any case."""

    def __init__(self, language: str = "en", entries: Mapping[str, Sequence[Pronunciation]] | None = None):
        self.language = language
        self._base = base_language(language)
        self._shipped = shipped_dictionary(self._base)
        self._own: dict[str, Sounds] = {}
        for word, sounds in (entries or {}).items():
            key = self._key(word)
            if merged := tuple(dict.fromkeys([*self._own.get(key, ()), *map(tuple, filter(None, sounds))])):
                self._own[key] = merged
        if self._base == "zh" and self._own:
            self._own = _syllable_entries(self._own) | self._own
        own_phones = {phone for sounds in self._own.values() for sound in sounds for phone in sound}
        self.phones = tuple(sorted(own_phones.union(self._shipped.phones)))
        self._known: dict[str, Sounds] = {}

    def __contains__(self, word: str) -> bool:
        """Whether the word is listed, and so not guessed."""
        return bool(self._listed(self._key(word)))

    def words(self) -> Iterable[str]:
        """The shipped words, most frequent first, then the user's. In Mandarin they are syllables."""
        own = (word for word in self._own if self._base != "zh" or word.isascii())
        return list(dict.fromkeys([*self._shipped.ranks, *own]))

    def pronounce(self, word: str) -> Sounds:
        """The word's pronunciations, likeliest first; empty only if there is no way to guess."""
        sounds = self._known.get(word)
        if sounds is None:
            key = self._key(word)
            sounds = self._listed(key) or self._derived(key) or self._guessed(key)
            if len(self._known) < _MOST_CACHED:
                self._known[word] = sounds
        return sounds

    def log_frequency(self, word: str) -> float:
        """The natural log of the word's share of running text, and -20 for the rarest and the unknown."""
        found = map(self._shipped.log_frequency, self._spellings(self._key(word)))
        return max([_LOG_FREQUENCY_FLOOR, *(value for value in found if value is not None)])

    def _key(self, word: str) -> str:
        """The form in which `tokenize` gives the word."""
        if self._base == "en":
            return fold(word)
        if self._base == "zh":
            return pinyin_syllable(word) or word.lower()
        # A symbol such as <unk> must not become the word inside it.
        plain = "" if word.startswith(("<", "[", "{")) else plain_word(word)
        return plain or unicodedata.normalize("NFC", word.lower())

    def _spellings(self, word: str) -> tuple[str, ...]:
        return spellings(word) if self._base == "en" else (word,)

    def _listed(self, word: str) -> Sounds:
        return self._own.get(word) or self._shipped.pronunciations(word)

    def _in_any_spelling(self, word: str) -> Sounds:
        return next(filter(None, map(self._listed, self._spellings(word))), ())

    def _derived(self, word: str) -> Sounds:
        """From a listed word that this one is a form of, or from the listed words that it joins."""
        if self._base == "zh":
            readings = (token.readings[0] if token.readings else ("",) for token in tokenize(word, "zh"))
            return self._joined([syllable for reading in readings for syllable in reading])
        if found := self._in_any_spelling(word) or self._joined(word.split("-")):
            return found
        return self._inflected(word) if self._base == "en" else ()

    def _inflected(self, word: str) -> Sounds:
        """An English possessive or plural, or a dropped g as in "walkin"."""
        if word.endswith("'"):
            return self.pronounce(word.rstrip("'"))
        if word.endswith("'s") and "'" not in word[:-2]:
            return tuple(map(_with_s, self.pronounce(word[:-2])))
        if len(word) > 3 and re.search("[^s]s$", word):
            if word.endswith(("ses", "xes", "zes", "ches", "shes")) and (
                stems := self._in_any_spelling(word[:-2])
            ):
                return tuple(map(_with_s, stems))
            return tuple(map(_with_s, self._in_any_spelling(word[:-1])))
        if len(word) > 4 and word.endswith("in"):
            return tuple((*sound[:-1], "N") for sound in self._in_any_spelling(word + "g"))
        return ()

    def _joined(self, parts: list[str]) -> Sounds:
        sounds = [self._listed(part) for part in parts]
        return (tuple(phone for sound in sounds for phone in sound[0]),) if sounds and all(sounds) else ()

    def _guessed(self, word: str) -> Sounds:
        if not any(map(str.isalnum, word)) or self._speller is None:
            return ()
        if self._base != "en":
            return self._speller.guess(word)
        # "Sooooo" is "soo" held longer.
        return self._speller.guess(re.sub(r"(.)\1{2,}", r"\1\1", word))

    @lazy
    def _speller(self) -> "GraphoneModel | None":
        if self._base == "en":
            return _english_speller()
        if self._base == "zh":
            return None
        from misheard.text.graphone_training import train_graphones

        words = (word for word in self._own if word[0].isalnum())
        return train_graphones((word, sound) for word in words for sound in self._own[word])


@cache
def _english_speller() -> "GraphoneModel":
    from misheard.text.graphones import GraphoneModel  # numba is slow to import

    return GraphoneModel.load(DATA / "en.spelling.npz")


def _with_s(sound: Pronunciation) -> Pronunciation:
    return sound + (("IH", "Z") if sound[-1] in _SIBILANTS else ("S",) if sound[-1] in _VOICELESS else ("Z",))


def _syllable_entries(entries: Mapping[str, Sounds]) -> dict[str, Sounds]:
    """What entries under Han characters say about each syllable, since text is looked up by its pinyin."""
    from pypinyin import Style, lazy_pinyin, pinyin

    shipped = shipped_dictionary("zh")
    votes: dict[str, Counter[Pronunciation]] = defaultdict(Counter)
    for word, sounds in entries.items():
        syllables = lazy_pinyin(word, errors="ignore")
        for sound in sounds if len(syllables) == len(word) else ():
            parts = [sound] if len(word) == 1 else syllabify(sound, "zh")
            if len(sound) == 2 * len(word):
                parts = [sound[start : start + 2] for start in range(0, len(sound), 2)]
            if len(parts) != len(word):
                continue
            for character, syllable, part in zip(word, syllables, parts, strict=True):
                # Giving 行 its other sound, hang, says nothing about how xing is pronounced.
                others = pinyin(character, style=Style.NORMAL, heteronym=True)[0]
                meant = next((other for other in others if part in shipped.pronunciations(other)), syllable)
                votes[meant][part] += 1
    return {
        syllable: tuple(sound for sound, count in counts.most_common() if count >= 0.1 * max(counts.values()))
        for syllable, counts in votes.items()
    }


def frequent_words(count: int) -> list[str]:
    """The commonest English words, most frequent first, without the names of letters such as `s.`."""
    return list(islice((word for word in shipped_dictionary("en").ranks if "." not in word), count))
