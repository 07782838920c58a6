"""The ways to say a run of letters: as a word, letter by letter, or as what it stands for."""

import re
from dataclasses import dataclass
from itertools import islice

from misheard.text.dictionary import shipped_dictionary
from misheard.text.english import abbreviations as short
from misheard.text.english import numbers

_PRONOUNCEABLE = re.compile(
    r"(s?[bcfgkpt][lrh]?|[dtw]h?r|s[hlmnqw]|[dt]w|wh|kn|.)?"  # a start that English allows,
    r"([aeiouy]+[^aeiouy]{0,3})*[aeiouy]+"
    r"([lmnrsw]?[^aeiouy]|ck|[cgpst]h|[cfpx]t|(.)\4|t?ch|ght)?s?"  # and such an end
)
_AFTER_INCHES = ("", "by", "deep", "high", "long", "of", "tall", "thick", "wide", "x")


@dataclass(frozen=True)
class Context:
    """The neighbours of a piece of text, folded, and without punctuation around them."""

    earlier: str = ""
    before: str = ""
    after: str = ""

    @property
    def follows_number(self) -> bool:
        return self.before[-1:].isdigit()

    @property
    def precedes_number(self) -> bool:
        return self.after[:1].isdigit()


def spell(letters: str) -> str:
    return " ".join(f"{letter}." for letter in letters)


def read_word(word: str, context: Context) -> list[str]:
    ways = list(short.ABBREVIATIONS.get(word) or _as_written(word, context))
    if word in short.UNITS and context.follows_number and (word != "in" or context.after in _AFTER_INCHES):
        ways = unit(word, context.before) + ways
    if context.precedes_number:
        ways += short.BEFORE_NUMBER.get(word, [])
    if word in short.MONTH_NAMES and (context.precedes_number or context.before[:1].isdigit()):
        ways.insert(0, short.MONTH_NAMES[word])
    if word in short.WEEKDAYS and (context.precedes_number or context.after in short.MONTH_NAMES):
        ways.append(short.WEEKDAYS[word])
    if word == "x" and context.follows_number and context.precedes_number:
        ways.insert(0, "by")
    if word == "v" and context.before.isalpha() and context.after.isalpha():
        ways.append("versus")
    if word in ("am", "pm") and context.follows_number:
        return [spell(word)]
    return list(dict.fromkeys(_with_roman(word, ways, context)))


def unit(name: str, count: str) -> list[str]:
    singular, plural, *others = short.UNITS[name]
    return [singular, *others] if count == "1" else [plural, singular, *others]


def _as_written(word: str, context: Context) -> list[str]:
    if len(word) == 1:
        return [word if word in "ai" else spell(word)]
    stem = word.removesuffix("'s")
    if stem != word and len(stem) == 1:
        return [f"{stem}.'s"]
    if "'" in stem:
        return [word]
    spelled = spell(stem) + word[len(stem) :]
    dictionary = shipped_dictionary("en")
    if sounds := dictionary.pronunciations(stem):
        names = tuple(phone for letter in stem[:8] for phone in dictionary.pronunciations(f"{letter}.")[0])
        if sounds[0] == names:
            return [spelled, word]
        if len(stem) > 2 and stem.endswith("s") and sounds[0][:-1] == names[:-2]:
            return [f"{spell(stem[:-1])}'s", word]
        # "It" and "who" do not follow an article, but IT and the WHO do.
        named = stem in ("it", "who") and context.before in ("the", "an")
        is_initialism = named or stem in short.INITIALISMS or (names in sounds and stem != "am")
        return [word, spelled] if is_initialism else [word]
    if not re.search("[aeiouy]", stem) and len(stem) <= 6:
        if re.fullmatch("h*m+h*m*|s+h+|ps+t|[bg]rr+|zz+|pf+t|tsk", stem):
            return [word]
        return [spelled, *([f"{spell(stem[:-1])}'s"] if word == stem and stem.endswith("s") else [])]
    may_be_letters = len(stem) <= 3 or (len(stem) <= 5 and not _PRONOUNCEABLE.fullmatch(stem))
    return [word, spelled] if may_be_letters else [word]


def _with_roman(word: str, ways: list[str], context: Context) -> list[str]:
    stem = word.removesuffix("'s")
    value = numbers.roman_value(stem)
    if value is None:
        return ways
    ending = word[len(stem) :]
    count = [way + ending for way in numbers.integer(str(value))[: 1 if value < 100 else 3]]
    rank = [f"the {numbers.ordinal(value)[0]}{ending}"] if value < 40 else []
    is_word = stem in shipped_dictionary("en")
    if context.before in short.MONARCHS and rank:
        found = rank + (count if len(stem) > 1 else [])
    elif context.before in short.NUMBERED_THINGS:
        found = count
    elif (len(stem) > 1 and value < 40) or (len(stem) > 2 and not is_word):
        found = count + rank + (numbers.ordinal(value)[:1] if rank and not ending else [])
    else:
        return ways
    if is_word:
        return ways + found
    return found + ([spell(stem) + ending] if len(stem) <= 3 else [])


def frequent_words(count: int) -> list[str]:
    """The commonest English words, most frequent first, without the names of letters such as `s.`."""
    return list(islice((word for word in shipped_dictionary("en").ranks if "." not in word), count))
