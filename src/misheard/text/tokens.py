"""Text as people type it, to the words that they would say."""

from dataclasses import dataclass

from misheard.text.language import plain_word
from misheard.text.languages import rules_of
from misheard.text.markup import blank_markup
from misheard.text.masks import Mask
from misheard.text.readings import Reading, as_readings

__all__ = ["Reading", "Token", "plain_word", "tokenize"]


@dataclass(frozen=True)
class Token:
    """A piece of the text as typed, and the ways to say it, likeliest first.

    Markup and punctuation have no readings. Nor has a `foreign` token, whose letters are of a
    script that the language does not use. A number in a language without number rules is foreign
    too, but keeps its digits as a reading, for a user's lexicon to list.
    An English letter said by its name is a word like `f.`,
    or `f.'s` in the plural or possessive. `text` is `[start:end]` of the string that was tokenized.
    `turn` numbers the speakers' turns, in a text that has them. `mask` is set by `verify`, on a token that
    stands for speech which it does not spell out.
    """

    text: str
    readings: tuple[Reading, ...]
    foreign: bool = False
    start: int = 0
    turn: int | None = None
    mask: Mask | None = None

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def tokenize(text: str, language: str = "en") -> list[Token]:
    """One token for each item of `text.split()`; in a script without spaces, one for each character or cluster."""
    rules = rules_of(language)
    return [
        Token(
            text[start:end],
            as_readings(ways or ()),
            foreign=ways is None or rules.cannot_read(ways),
            start=start,
        )
        for (start, end), ways in rules.read(text, blank_markup(text, rules))
    ]
