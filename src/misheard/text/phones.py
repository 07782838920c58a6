"""Phones as people write them (ARPAbet, IPA, pinyin) to the labels of a model."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from misheard.errors import InputError
from misheard.text.dictionary import shipped_dictionary

# Each ARPAbet phone, then its other names: TIMIT's, and the IPA of dictionaries, MFA and eSpeak.
_ENGLISH = """
AA ɑ ɒ a; AE æ; AH ʌ ə ɐ AX; AO ɔ o; AW aʊ aw ɑʊ æʊ; AY aɪ aj ai ʌɪ ɑɪ; EH ɛ e
ER ɝ ɚ ɜ ɜɹ ɜr ə˞ ɜ˞ ɹ̩ r̩ AXR; EY eɪ ej ei; IH ɪ ɨ ᵻ IX; IY i; OW oʊ əʊ ow əw ou
OY ɔɪ ɔj oɪ ɔi; UH ʊ ᵿ; UW u ʉ UX
B b; CH tʃ ʧ; D d; DH ð; F f; G ɡ g ɟ; HH h ç ɦ HV; JH dʒ ʤ; K k c; L l ɫ ʎ EL; M m ɱ EM
N n ɲ ɾ̃ EN NX; NG ŋ ENG; P p; R ɹ r ɻ; S s; SH ʃ; T t ɾ ʔ ʈ DX; TH θ; V v ʋ; W w ʍ WH; Y j; Z z; ZH ʒ
"""
_ARPABET = {name: names[0] for names in map(str.split, re.split("[;\n]", _ENGLISH)) for name in names}
_FINALS = {"iu": "iou", "ui": "uei", "un": "uen", "ue": "ve", "o": "uo", "iong": "ong", "ueng": "eng"}
_FINALS |= dict.fromkeys(("iii", "ix", "iy", "iz"), "ii")

_STRESS = "ˈˌ'"
_BREAKS = "./[]‿"
_DETAIL = "ːˑ:ʰʲʷˠˤⁿ˞\u200d"
_LONGEST_PHONE = 8


def _is_detail(character: str) -> bool:
    return character in _DETAIL or unicodedata.category(character) == "Mn"


def _arpabet(phone: str) -> str | None:
    if re.fullmatch("[A-Za-z]+[012]?", phone) and (name := phone.rstrip("012").upper()) in _ARPABET:
        return _ARPABET[name]
    phone = phone.strip(_STRESS + _BREAKS)
    bare = "".join(
        character for character in unicodedata.normalize("NFD", phone) if not _is_detail(character)
    )
    return _ARPABET.get(re.sub("[ːˑ]", "", phone)) or _ARPABET.get(bare)


def _toneless(pinyin: str) -> str:
    letters = unicodedata.normalize("NFD", pinyin.lower()).replace("u\u0308", "v").replace("u:", "v")
    return re.sub("[\u0300\u0301\u0304\u030c]|[0-5]$", "", letters)


def pinyin_syllable(typed: str) -> str | None:
    """The dictionary's form of one syllable typed with or without its tone, as `lv` for `lǜ`."""
    syllable = re.sub("(?<=[jqxy])v", "u", _toneless(typed))
    syllable = {"lue": "lve", "nue": "nve"}.get(syllable, syllable)
    return syllable if syllable in shipped_dictionary("zh") else None


class _Inventory:
    def __init__(self, labels: tuple[str, ...]):
        self.labels = labels
        self._own = {unicodedata.normalize("NFC", label): label for label in labels}
        self._mandarin = {"zh", "ang", "uei"} <= set(labels)
        english = {_arpabet(label): label for label in reversed(labels)}
        english |= {label: label for label in labels if label in english}
        english.pop(None, None)
        # English habits, such as ɾ for t, would silently misread another language's phones.
        self._english = english if len(english) >= 35 and {"DH", "TH", "AE"} <= english.keys() else {}

    def label(self, phone: str) -> str | None:
        phone = unicodedata.normalize("NFC", phone)
        if own := self._own.get(phone) or self._own.get(phone.strip(_STRESS + _BREAKS)):
            return own
        if self._mandarin:
            return self._own.get(_FINALS.get(_toneless(phone), _toneless(phone)))
        return self._english.get(_arpabet(phone))

    def split(self, typed: str) -> list[tuple[str, str]]:
        """Phones written without spaces: a pinyin syllable, or else the longest match each time."""
        if self._mandarin:
            syllable = pinyin_syllable(typed)
            sound = shipped_dictionary("zh").pronunciations(syllable)[0] if syllable else ()
            if not sound or not self._own.keys() >= set(sound):
                raise self.unknown(typed)
            cut = len(sound[0])
            return (
                list(zip((typed[:cut], typed[cut:]), sound, strict=True))
                if sound[1:]
                else [(typed, sound[0])]
            )
        found, start = [], 0
        while typed[start:].strip(_STRESS + _BREAKS):
            for end in range(min(len(typed), start + _LONGEST_PHONE), start, -1):
                piece = typed[start:end]
                whole = not any(map(_is_detail, typed[end : end + 1])) and piece[-1] not in _STRESS
                # Inside IPA, the letters of "sh" or "en" are two phones, not ARPAbet's one.
                arpabet_only = self._english and piece.isascii() and piece.isalnum() and piece not in _ARPABET
                if whole and not arpabet_only and (label := self.label(piece)):
                    found.append((piece.strip(_BREAKS), label))
                    start = end
                    break
            else:
                raise self.unknown(typed[start:].lstrip(_STRESS + _BREAKS)[0], typed)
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
