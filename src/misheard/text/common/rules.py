"""Rules for any language that puts spaces between its words."""

from collections.abc import Iterable, Sequence

import regex

from misheard.lazy import lazy
from misheard.text.codes import script_of
from misheard.text.common.number_words import number_words
from misheard.text.common.numerals import Numerals
from misheard.text.common.reader import NumberReader
from misheard.text.language import LanguageRules, Piece, plain_word, unbroken_spans
from misheard.text.readings import MOST_READINGS, Ways
from misheard.text.writing import without_vowel_marks

_RIGHT_TO_LEFT_SCRIPTS = ("Adlm", "Arab", "Hebr", "Mand", "Nkoo", "Rohg", "Samr", "Syrc", "Thaa")
# Apostrophes and hyphens hold a word together, as in `l'homme` and `dá-lo`. So do Catalan's dot and Hebrew's geresh.
_BREAK = regex.compile(r"(?V1)[[\p{P}\p{S}]--['\-‐‑·׳״]]+")
_DIGIT = regex.compile(r"[\p{Nd}\p{No}]")
_NEEDS_READER = regex.compile(r"[\p{N}\p{Sc}%‰٪％°&]|\b[IVX]+(?:e|ème|er)?\b")


class CommonRules(LanguageRules):
    def __init__(self, code: str) -> None:
        self.code = code
        self.is_right_to_left = script_of(code) in _RIGHT_TO_LEFT_SCRIPTS

    def read(self, text: str, speech: str) -> Iterable[Piece]:
        spans = self.spans(text)
        typed = [speech[start:end] for start, end in spans]
        said: dict[int, Ways] = {}
        if _NEEDS_READER.search(speech) and self._numerals:
            said = NumberReader(self._numerals, typed, [self.lower(item) for item in typed]).read()
        return [
            (span, self._ways(item, said.get(index)))
            for index, (span, item) in enumerate(zip(spans, typed, strict=True))
        ]

    def spans(self, text: str) -> Sequence[tuple[int, int]]:
        """The start and end of each token."""
        return unbroken_spans(text)

    def words(self, phrase: str) -> str:
        """A phrase as the words of a reading."""
        return " ".join(
            filter(None, map(plain_word, _BREAK.sub(" ", self.lower(phrase).replace("’", "'")).split()))
        )

    def cannot_read(self, ways: Ways) -> bool:
        return any(ways) and all(map(_DIGIT.search, filter(None, ways)))

    def key(self, word: str) -> str:
        return super().key(self.lower(word))

    def spellings(self, word: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys((word, without_vowel_marks(word))))

    def _ways(self, typed: str, said: Ways | None) -> Ways:
        """A user's lexicon may list the token whole, even if it has digits or punctuation, so that way is kept."""
        whole = " ".join(map(plain_word, self.lower(typed).split()))
        if not said:
            return [self.words(typed), whole]
        ways = list(dict.fromkeys(filter(None, map(self.words, said))))
        return [*ways[: MOST_READINGS - 1], whole] if ways else []

    @lazy
    def _numerals(self) -> Numerals | None:
        words = number_words(self.code)
        return Numerals(self.code, words) if words else None
