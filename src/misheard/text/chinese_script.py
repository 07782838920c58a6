"""Traditional and simplified Chinese, through OpenCC."""

from functools import cache
from typing import Any


def simplified(text: str) -> str:
    """Character by character, so that a character gives the same alone as in a sentence."""
    return text if text.isascii() else "".join(map(_simplified_character, text))


def in_variety_of(text: str, example: str) -> str:
    """Unchanged if every character of the example is the same in both."""
    traditional, simple = (_changed(example, conversion) for conversion in ("t2s", "s2tw"))
    if traditional == simple:
        return text
    return _converted(text, "s2tw" if traditional > simple else "t2s")


@cache
def _simplified_character(character: str) -> str:
    # Taiwan writes 著 where the mainland has both 著 and 着.
    return _converted(character, "tw2s")


def _changed(text: str, conversion: str) -> int:
    return sum(old != new for old, new in zip(text, _converted(text, conversion), strict=True))


def _converted(text: str, conversion: str) -> str:
    try:
        converted = _converter(conversion).convert(text)
    except UnicodeError:  # half of a surrogate pair
        return text
    return converted if len(converted) == len(text) else text


@cache
def _converter(conversion: str) -> Any:
    from opencc import OpenCC

    return OpenCC(conversion)
