"""Syllables: split a pronunciation into them, and list a language's commonest."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from misheard.text.dictionary import Pronunciation, base_language, shipped_dictionary

_ENGLISH_CLUSTERS = frozenset(
    (*start.split("+"), last)
    for last, starts in {
        "R": "P B T D K G F TH SH S+P S+T S+K",
        "L": "P B K G F S S+P S+K",
        "W": "T D K G S TH HH S+K",
        "Y": "P B K G F V M HH S+P S+K",
        **dict.fromkeys(("P", "T", "K", "M", "N", "F"), "S"),
    }.items()
    for start in starts.split()
)
_VOWEL_LETTERS = frozenset("aeiouæɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵʉʊʌʏøœɶаеиоуыэюяαεηιουω")
_SYLLABIC_MARK = "\u0329"


@cache
def _is_nucleus(phone: str, language: str) -> bool:
    letters = unicodedata.normalize("NFD", phone.lower())
    # Of the labels that start with these letters, pinyin's v is ü, and y is a vowel only in IPA.
    extra = {"en": "", "zh": "v"}.get(language, "y")
    return _SYLLABIC_MARK in letters or any(
        first in _VOWEL_LETTERS or first in extra for first in letters[:1]
    )


def _is_onset(phones: Pronunciation, language: str) -> bool:
    if len(phones) <= 1:
        return phones not in (("NG",), ("ŋ",))
    if language == "en":
        return phones in _ENGLISH_CLUSTERS
    return len(phones) == 2 and phones[0] in tuple("pbtdkgɡf") and phones[1] in tuple("lrɾɹʁjw")


def syllabify(phones: Sequence[str], language: str = "en") -> list[Pronunciation]:
    """Each vowel with the longest onset that the language allows. Every phone is kept, in order."""
    sound, language = tuple(phones), base_language(language)
    nuclei = [index for index, phone in enumerate(sound) if _is_nucleus(phone, language)]
    cuts = [
        next(cut for cut in range(before + 1, after + 1) if _is_onset(sound[cut:after], language))
        for before, after in pairwise(nuclei)
    ]
    return [sound[start:end] for start, end in pairwise([0, *cuts, len(sound)]) if end > start]


def frequent_syllables(language: str = "en", count: int | None = None) -> list[Pronunciation]:
    """Most frequent first; all of them without `count`, and none for a language without a dictionary."""
    return _ranked_syllables(base_language(language))[:count]


@cache
def _ranked_syllables(language: str) -> list[Pronunciation]:
    dictionary = shipped_dictionary(language)
    weights: dict[Pronunciation, float] = defaultdict(float)
    for word, log_frequency in zip(dictionary.ranks, dictionary.frequencies, strict=False):
        sounds = dictionary.pronunciations(word)
        share = math.exp(float(log_frequency)) / len(sounds)
        for sound in sounds:
            for syllable in syllabify(sound, language):
                weights[syllable] += share
    return sorted(weights, key=lambda syllable: -weights[syllable])
