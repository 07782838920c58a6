"""Any script in the letters a to z, as the letter head hears them. The shipped head was trained on exactly these."""

import re
import unicodedata

from anyascii import anyascii

ALPHABET = "abcdefghijklmnopqrstuvwxyz"

# The nine scripts from Devanagari to Malayalam share one layout, in blocks of 128.
_BLOCKS = range(0x0900, 0x0D80, 0x80)
_CONSONANTS, _NUKTAS, _VOWEL_SIGNS = (
    "".join(f"{chr(block + first)}-{chr(block + last)}" for block in _BLOCKS)
    for first, last in ((0x15, 0x39), (0x3C, 0x3C), (0x3E, 0x4D))
)
_UNWRITTEN_VOWEL = re.compile(f"[{_CONSONANTS}][{_NUKTAS}]?+(?![{_VOWEL_SIGNS}])")
_VOWEL_WRITTEN_FIRST = re.compile("([เ-ไເ-ໄ])(.)")  # Thai and Lao
_OPTIONAL_MARKS = re.compile("[\u0591-\u05c7\u064b-\u065f\u0670]")  # the vowels of Hebrew and Arabic
_UNHEARD = re.compile(r"[^a-z]")
_DOUBLED = re.compile(r"(.)\1+")


def plain_letters(word: str) -> str:
    """Accents are dropped and doubled letters count once, because the head hears neither reliably."""
    word = _OPTIONAL_MARKS.sub("", unicodedata.normalize("NFC", word))
    word = _VOWEL_WRITTEN_FIRST.sub(r"\2\1", _UNWRITTEN_VOWEL.sub(r"\g<0>a", word))
    spoken = "".join(letter for letter in word if unicodedata.category(letter)[0] in "LM")
    return _DOUBLED.sub(r"\1", _UNHEARD.sub("", anyascii(spoken).lower()))
