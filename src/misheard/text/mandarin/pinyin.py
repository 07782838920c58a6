"""Pinyin as people type it, to the syllables and phones of the shipped dictionary."""

import re
import unicodedata

from misheard.text.dictionary import shipped_dictionary

TELLING_PHONES = frozenset(("zh", "ang", "uei"))
"""A model that has these is one of Mandarin."""
_FINALS = {"iu": "iou", "ui": "uei", "un": "uen", "ue": "ve", "o": "uo", "iong": "ong", "ueng": "eng"}
_FINALS |= dict.fromkeys(("iii", "ix", "iy", "iz"), "ii")


def _toneless(pinyin: str) -> str:
    letters = unicodedata.normalize("NFD", pinyin.lower()).replace("u\u0308", "v").replace("u:", "v")
    return re.sub("[\u0300\u0301\u0304\u030c]|[0-5]$", "", letters)


def pinyin_syllable(typed: str) -> str | None:
    """The dictionary's form of one syllable typed with or without its tone, as `lv` for `lǜ`."""
    syllable = re.sub("(?<=[jqxy])v", "u", _toneless(typed))
    syllable = {"lue": "lve", "nue": "nve"}.get(syllable, syllable)
    return syllable if syllable in shipped_dictionary("zh") else None


def pinyin_phone(typed: str) -> str:
    return _FINALS.get(_toneless(typed), _toneless(typed))


def initial_and_final(typed: str) -> list[tuple[str, str]]:
    """A syllable's one or two phones, as (typed, label); none if it is no syllable."""
    if not (syllable := pinyin_syllable(typed)):
        return []
    first, *rest = shipped_dictionary("zh").pronunciations(syllable)[0]
    return [(typed[: len(first)], first), (typed[len(first) :], rest[0])] if rest else [(typed, first)]
