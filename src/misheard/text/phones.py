"""Phones as people write them (ARPAbet, IPA, pinyin) to the labels of a model."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from misheard.errors import InputError
from misheard.text.english.phones import ARPABET, by_arpabet, to_arpabet
from misheard.text.ipa import BREAKS, STRESS, is_detail
from misheard.text.mandarin.pinyin import TELLING_PHONES, initial_and_final, pinyin_phone, pinyin_syllable

_LONGEST_PHONE = 8


class _Inventory:
    def __init__(self, labels: tuple[str, ...]):
        self.labels = labels
        self._own = {unicodedata.normalize("NFC", label): label for label in labels}
        self._mandarin = TELLING_PHONES.issubset(labels)
        self._english = by_arpabet(labels)

    def label(self, phone: str) -> str | None:
        phone = unicodedata.normalize("NFC", phone)
        if own := self._own.get(phone) or self._own.get(phone.strip(STRESS + BREAKS)):
            return own
        if self._mandarin:
            return self._own.get(pinyin_phone(phone))
        return self._english.get(to_arpabet(phone))

    def split(self, typed: str) -> list[tuple[str, str]]:
        """Phones written without spaces: a pinyin syllable, or else the longest match each time."""
        if self._mandarin:
            found = initial_and_final(typed)
            if not found or any(label not in self._own for _, label in found):
                raise self.unknown(typed)
            return found
        found, start = [], 0
        while typed[start:].strip(STRESS + BREAKS):
            for end in range(min(len(typed), start + _LONGEST_PHONE), start, -1):
                piece = typed[start:end]
                whole = not any(map(is_detail, typed[end : end + 1])) and piece[-1] not in STRESS
                # Inside IPA, the letters of "sh" or "en" are two phones, not ARPAbet's one.
                arpabet_only = self._english and piece.isascii() and piece.isalnum() and piece not in ARPABET
                if whole and not arpabet_only and (label := self.label(piece)):
                    found.append((piece.strip(BREAKS), label))
                    start = end
                    break
            else:
                raise self.unknown(typed[start:].lstrip(STRESS + BREAKS)[0], typed)
        return found

    def unknown(self, phone: str, within: str = "") -> InputError:
        place = f" (in {within[:40]!r})" if within not in ("", phone) else ""
        notation = "ARPAbet, IPA or " if self._english else ""
        return InputError(
            f"the phone {phone[:40]!r}{place} is not in the model's set; "
            f"use {notation}one of: {' '.join(self.labels)}"
        )


_inventory = lru_cache(maxsize=8)(_Inventory)


def to_inventory(phone: str, inventory: Sequence[str]) -> str:
    """The label for one phone. Raises InputError if there is none."""
    known = _inventory(tuple(inventory))
    if label := known.label(phone):
        return label
    raise known.unknown(phone)


def parse_phones(text: str, inventory: Sequence[str]) -> list[list[tuple[str, str]]]:
    """The phones of each word, as (typed, label). Words are split by `|`, and empty ones dropped."""
    known = _inventory(tuple(inventory))
    words = []
    for word in text.split("|"):
        phones, items = [], word.split()
        for typed in items:
            if label := known.label(typed):
                phones.append((typed, label))
            elif _may_be_several(typed, alone=len(items) == 1, among_ipa=not text.isascii()):
                phones += known.split(typed)
            else:
                raise known.unknown(typed)
        if phones:
            words.append(phones)
    return words


def _may_be_several(typed: str, alone: bool, among_ipa: bool) -> bool:
    """A mistyped label such as `ZZ` or `kk` must be an error, not two phones."""
    if re.search("[A-Z]", typed):
        return pinyin_syllable(typed) is not None and not typed.isupper()
    return among_ipa or bool(pinyin_syllable(typed)) or (alone and bool(re.search("[aeiou]", typed)))
