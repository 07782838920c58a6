"""Text as people type it, to the words that they would say."""

import re
from dataclasses import dataclass

Reading = tuple[str, ...]


@dataclass(frozen=True)
class Token:
    text: str
    readings: tuple[Reading, ...]
    foreign: bool = False


def tokenize(text: str, language: str = "en") -> list[Token]:
    if language == "zh":
        from pypinyin import lazy_pinyin

        return [
            Token(character, ((syllable,),))
            for run in re.findall("[\u4e00-\u9fff]+", text)
            for character, syllable in zip(run, lazy_pinyin(run), strict=True)
        ]
    found = [(t, tuple(re.findall("[a-z]+(?:'[a-z]+)*", t.lower().replace("’", "'")))) for t in text.split()]
    return [Token(typed, (words,) if words else ()) for typed, words in found]
