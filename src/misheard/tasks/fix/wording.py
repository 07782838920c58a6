"""A few words as someone wrote them, in a form that can be compared whatever their style."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from misheard.text.any_comparison import compare_by
from misheard.text.comparison import Comparison, compare, letters_of
from misheard.text.dressing import bare
from misheard.text.lexicon import Lexicon
from misheard.text.readings import Reading
from misheard.text.tokens import Token

Key = tuple[str, ...]


class Said(NamedTuple):
    """A token, and the one of its readings that is meant."""

    token: Token
    reading: Reading


@dataclass(frozen=True)
class Wording:
    """`key` has a string for each spoken word, which is the same for `Mr.` and `mister`."""

    said: tuple[Said, ...] = ()
    key: Key = ()

    @property
    def letters(self) -> str:
        return "".join(self.key)

    @property
    def words(self) -> Reading:
        return tuple(word for one in self.said for word in one.reading)


def joined(parts: Iterable[Wording]) -> Wording:
    whole = list(parts)
    return Wording(
        tuple(one for part in whole for one in part.said), tuple(word for part in whole for word in part.key)
    )


def words_apart(one: Wording, other: Wording) -> int:
    return Levenshtein.distance(one.key, other.key)


@dataclass(frozen=True)
class Reader:
    """Reads and compares tokens by the rules of the lexicon's language."""

    lexicon: Lexicon

    @property
    def has_word_list(self) -> bool:
        return self.lexicon.language == "en"

    def spoken(self, text: str) -> list[Token]:
        return [token for token in self.lexicon.tokens(text) if is_spoken(token)]

    def key(self, said: Said) -> Key:
        rules = self.lexicon.rules
        if self.has_word_list:
            return tuple(letters_of((word,)) for word in said.reading)
        if rules.separator or any(map(str.isnumeric, said.token.text)):
            return tuple(map(rules.compared, said.reading))
        return (rules.compared(bare(said.token)),)  # a character that only sounds the same is another word

    def wording(self, said: Iterable[Said]) -> Wording:
        whole = tuple(said)
        return Wording(whole, tuple(word for one in whole for word in self.key(one)))

    def as_usually_read(self, tokens: Iterable[Token]) -> Wording:
        return self.wording(Said(token, token.readings[0]) for token in tokens)

    def compare(self, tokens: Sequence[Token], other: Sequence[Token]) -> Comparison:
        return compare(tokens, other) if self.has_word_list else compare_by(self.lexicon.rules, tokens, other)

    def is_listed(self, wording: Wording) -> bool:
        return all(word in self.lexicon for word in wording.words)

    def parts_a_run(self, typed: Wording, other: Wording) -> bool:
        """Whether `other` may put back a space that was missed, as in `ofthe`. Other spacing is only style."""
        is_finer = self.has_word_list and len(other.key) > len(typed.key)
        return is_finer and not self.is_listed(typed) and self.is_listed(other)

    def is_same(self, typed: Wording, other: Wording) -> bool:
        return typed.letters == other.letters and not self.parts_a_run(typed, other)


def is_spoken(token: Token) -> bool:
    return bool(token.readings) and not token.foreign
