"""Text as people type it, to the words that they would say."""

import re
import unicodedata
from dataclasses import dataclass

from misheard.text.dictionary import base_language
from misheard.text.english.reader import read_tokens
from misheard.text.markup import blank_markup
from misheard.text.readings import Reading, Ways, as_readings

__all__ = ["Reading", "Token", "plain_word", "tokenize"]

# The joiners U+200C and U+200D are missing because they are part of Persian and Indic spelling.
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff]")


@dataclass(frozen=True)
class Token:
    """A piece of the text as typed, and the ways to say it, likeliest first.

    Markup and punctuation have no readings. Nor has a `foreign` token, whose letters are of a
    script that the language does not use. An English letter said by its name is a word like `f.`,
    or `f.'s` in the plural or possessive. `text` is `[start:end]` of the string that was tokenized.
    """

    text: str
    readings: tuple[Reading, ...]
    foreign: bool = False
    start: int = 0

    @property
    def end(self) -> int:
        return self.start + len(self.text)


def tokenize(text: str, language: str = "en") -> list[Token]:
    """One token for each item of `text.split()`; in Mandarin, one for each Han character."""
    language = base_language(language)
    speech = blank_markup(text, language)
    spans = [match.span() for match in re.finditer(r"\S+", text)]
    if language == "zh":
        return _mandarin_tokens(text, speech, spans)
    said = [speech[start:end] for start, end in spans]
    found = read_tokens(said) if language == "en" else [[" ".join(map(plain_word, s.split()))] for s in said]
    return [_token(text[start:end], start, ways) for (start, end), ways in zip(spans, found, strict=True)]


def plain_word(typed: str) -> str:
    """A word of any language in lower case and composed form, without the punctuation around it."""
    word = unicodedata.normalize("NFC", _INVISIBLE.sub("", typed).replace("’", "'").lower())
    kept = [index for index, character in enumerate(word) if unicodedata.category(character)[0] in "LMN"]
    return word[kept[0] : kept[-1] + 1] if any(map(str.isalnum, word)) else ""


def _token(typed: str, start: int, ways: Ways | None) -> Token:
    return Token(typed, as_readings(ways or ()), foreign=ways is None, start=start)


def _mandarin_tokens(text: str, speech: str, spans: list[tuple[int, int]]) -> list[Token]:
    from misheard.text import mandarin  # pypinyin is slow to import

    sounds = mandarin.character_sounds(speech)
    tokens = []
    for start, stop in spans:
        for piece in mandarin.split_characters(text[start:stop]):
            end = start + len(piece)
            if han := mandarin.HAN_RUN.search(speech, start, end):
                ways = sounds[han.start()] or None
            else:
                ways = mandarin.read_other(speech[start:end], following=speech[end : end + 2].strip()[:1])
            tokens.append(_token(piece, start, ways))
            start = end
    return tokens
