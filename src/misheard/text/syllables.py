"""Syllables: split a pronunciation into them, and list a language's commonest."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from misheard.text.dictionary import Pronunciation, base_language
from misheard.text.language import LanguageRules
from misheard.text.languages import rules_of

_VOWEL_LETTERS = frozenset("aeiouæɐɑɒɔəɘɚɛɜɝɞɤɨɪɯɵʉʊʌʏøœɶаеиоуыэюяαεηιουω")
_SYLLABIC_MARK = "\u0329"


@cache
def _is_nucleus(phone: str, rules: LanguageRules) -> bool:
    letters = unicodedata.normalize("NFD", phone.lower())
    return _SYLLABIC_MARK in letters or letters[:1] in _VOWEL_LETTERS.union(rules.more_vowels)


def _is_onset(phones: Pronunciation, rules: LanguageRules) -> bool:
    return rules.is_cluster(phones) if len(phones) > 1 else phones not in (("NG",), ("ŋ",))


def syllabify(phones: Sequence[str], language: str = "en") -> list[Pronunciation]:
    """Each vowel with the longest onset that the language allows. Every phone is kept, in order."""
    sound, rules = tuple(phones), rules_of(language)
    nuclei = [index for index, phone in enumerate(sound) if _is_nucleus(phone, rules)]
    cuts = [
        next(cut for cut in range(before + 1, after + 1) if _is_onset(sound[cut:after], rules))
        for before, after in pairwise(nuclei)
    ]
    return [sound[start:end] for start, end in pairwise([0, *cuts, len(sound)]) if end > start]


def frequent_syllables(language: str = "en", count: int | None = None) -> list[Pronunciation]:
    """Most frequent first; all of them without `count`, and none for a language without a dictionary."""
    return _ranked_syllables(base_language(language))[:count]


@cache
def _ranked_syllables(language: str) -> list[Pronunciation]:
    dictionary = rules_of(language).dictionary()
    weights: dict[Pronunciation, float] = defaultdict(float)
    for word, log_frequency in zip(dictionary.ranks, dictionary.frequencies, strict=False):
        sounds = dictionary.pronunciations(word)
        share = math.exp(float(log_frequency)) / len(sounds)
        for sound in sounds:
            for syllable in syllabify(sound, language):
                weights[syllable] += share
    return sorted(weights, key=lambda syllable: -weights[syllable])
