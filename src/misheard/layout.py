"""How scripts are laid out: which run from right to left, and which put no spaces between words."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import accumulate

UNSPACED = (
    "\u0e00-\u109f\u1780-\u17ff"  # Thai, Lao, Tibetan, Myanmar and Khmer
    "\u2e80-\u312f\u31f0-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U000323af"  # Chinese and Japanese
)
"""For a character class."""
_UNSPACED = re.compile(f"[{UNSPACED}]")


def is_unspaced(text: str) -> bool:
    """Whether any of it is in a script that puts no spaces between words."""
    return not text.isascii() and bool(_UNSPACED.search(text))


def space_between(before: str, after: str) -> str:
    """For two tokens whose text is not at hand."""
    return "" if is_unspaced(before) or is_unspaced(after) else " "


def spaces_around(words: Sequence[str], text: str = "") -> list[str]:
    """What stands before each word, and after the last: a space or nothing. `text` is followed if it holds the words.

    The first and the last are for a mark at either end.
    """
    if not is_unspaced("".join(words)):
        return [" "] * (len(words) + 1)
    spaces = list(map(space_between, ["", *words], [*words, ""]))
    if "".join(text.split()) == "".join(words):
        breaks = set(accumulate(map(len, text.split())))
        spaces[1:-1] = [" " * (end in breaks) for end in accumulate(map(len, words[:-1]))]
    return spaces


def joined(parts: Iterable[str], spaces: Iterable[str]) -> str:
    """Each part after its space, except the first."""
    return "".join(
        space * bool(at) + part for at, (part, space) in enumerate(zip(parts, spaces, strict=False))
    )


def in_running_text(words: Sequence[str]) -> str:
    return joined(words, spaces_around(words))


def has_right_to_left(text: str) -> bool:
    return not text.isascii() and any(map(_is_right_to_left, text))


def direction(text: str) -> str:
    """`rtl` or `ltr`, by most of its letters, since an Arabic sentence may well open with a Latin name."""
    opening = text[:2000]
    is_mostly = 2 * sum(map(_is_right_to_left, opening)) >= sum(map(str.isalpha, opening))
    return "rtl" if has_right_to_left(opening) and is_mostly else "ltr"


def _is_right_to_left(character: str) -> bool:
    return character.isalpha() and unicodedata.bidirectional(character) in ("R", "AL")
