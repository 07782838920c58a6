"""Differences of writing that cannot be heard."""

import re
import unicodedata
from functools import cache

_VOWEL_MARKS = re.compile(
    "[\u0591-\u05bd\u05bf\u05c1\u05c2\u05c4\u05c5\u05c7\u064b-\u0652\u0656-\u065f\u0670\u06d6-\u06ed]"
)
# Accents, the marks of Hebrew and Arabic, the nuktas of Indic scripts, and variation selectors.
_OPTIONAL_MARK = re.compile(
    "[\u0300-\u036f\u0483-\u0489\u0591-\u06ff\u08d3-\u08ff\u093c\u09bc\u0a3c\u0abc\u0b3c"
    "\u1ab0-\u1aff\u1dc0-\u1dff\u20d0-\u20ff\ufe00-\ufe2f\U000e0100-\U000e01ef]"
)
_OWN_LETTERS = "йї"  # they look accented, but no typist leaves the mark out
_SAME = {
    **{"ı": "i", "æ": "ae", "œ": "oe", "ð": "d", "ँ": "ं"},
    **{"ٱ": "ا", "ى": "ي", "ی": "ي", "ة": "ه", "ۃ": "ه", "ہ": "ه", "ە": "ه", "ک": "ك"},
    **dict.fromkeys("ءـʼʻʹʾʿ", ""),
}
_KATAKANA_ABOVE_HIRAGANA = ord("ア") - ord("あ")


def compared(text: str) -> str:
    """The letters and digits of a text, in the form in which two spellings are the same to the ear."""
    folded = unicodedata.normalize("NFKC", text).casefold()
    return "".join(map(_compared_character, unicodedata.normalize("NFC", folded)))


@cache
def _compared_character(character: str) -> str:
    category = unicodedata.category(character)
    if character in _SAME:
        return _SAME[character]
    if category == "Nd":
        return str(unicodedata.decimal(character))
    if category[0] not in "LMN" or (category[0] == "M" and _OPTIONAL_MARK.match(character)):
        return ""
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and character not in _OWN_LETTERS and all(map(_OPTIONAL_MARK.match, marks)):
        return _compared_character(base)
    stroked = re.match(r"LATIN SMALL LETTER (\w) WITH", unicodedata.name(character, ""))
    return stroked[1].lower() if stroked else in_hiragana(character)


def in_hiragana(text: str) -> str:
    return re.sub("[ァ-ヶヽヾ]", lambda kana: chr(ord(kana[0]) - _KATAKANA_ABOVE_HIRAGANA), text)


def without_vowel_marks(text: str) -> str:
    """Those of Arabic and Hebrew, which most texts leave out."""
    return _VOWEL_MARKS.sub("", text)
