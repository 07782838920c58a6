"""Inputs from comparing the text with what witnesses heard by themselves."""

from typing import TYPE_CHECKING

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.text.comparison import Comparison
from misheard.text.lexicon import Lexicon
from misheard.text.readings import Reading
from misheard.witnesses.inputs.talk import add_extra_kinds, add_misplaced_inputs
from misheard.witnesses.table import Table

if TYPE_CHECKING:
    from misheard.witnesses.evidence import Evidence


def _rivals(comparison: Comparison) -> list[Reading]:
    """What was heard at each token, which is the token itself where they agree."""
    return [
        reading if same else comparison.spelled(comparison.instead(index))
        for index, (reading, same) in enumerate(zip(comparison.readings, comparison.same, strict=True))
    ]


def add_differences(evidence: "Evidence", source: str, by_letter: bool = False) -> None:
    table, comparison = evidence.table, evidence.comparisons[source]
    letters = comparison.letters
    pairs = [(letters(a), letters(b)) for a, b in zip(comparison.readings, _rivals(comparison), strict=True)]
    table.add_words(
        source,
        differs=np.logical_not(comparison.same),
        unheard=[not theirs for _, theirs in pairs],
        letters_apart=[Levenshtein.distance(*pair) for pair in pairs],
        unlike=[Levenshtein.normalized_distance(*pair) for pair in pairs],
        longer=[len(theirs) - len(own) for own, theirs in pairs],
    )
    table.add_gaps(
        source,
        extra_words=[len(words) for words in comparison.inserted],
        extra_letters=[len(letters(comparison.spelled(words))) for words in comparison.inserted],
    )
    table.add_context(source, "differs", 0.0)
    table.add_beside(source, "extra_words")
    add_misplaced_inputs(table, source, comparison)
    add_extra_kinds(table, source, comparison, evidence.lexicon.rules, by_letter)


def add_sound_distances(evidence: "Evidence", source: str) -> None:
    def sound(reading: Reading) -> list[str]:
        return [phone for word in reading for phone in next(iter(evidence.lexicon.pronounce(word)), ())]

    for rival, comparison in evidence.comparisons.items():
        pairs = zip(comparison.readings, _rivals(comparison), strict=True)
        apart = [
            0 if own == theirs else Levenshtein.distance(sound(own), sound(theirs)) for own, theirs in pairs
        ]
        evidence.table.add_words(f"{source}+{rival}", phones_apart=apart)


def rarity(reading: Reading, lexicon: Lexicon) -> float:
    return max((-lexicon.log_frequency(word) / 5 for word in reading), default=0.0)


def is_listed(reading: Reading, lexicon: Lexicon) -> bool:
    return all(word in lexicon for word in reading)


def add_frequencies(evidence: "Evidence", source: str) -> None:
    """Of the text's words, and of those that this decoder and each letter model heard."""
    table, lexicon = evidence.table, evidence.lexicon

    def rarities(readings: list[Reading]) -> list[float]:
        return [rarity(reading, lexicon) for reading in readings]

    def listed(readings: list[Reading]) -> list[bool]:
        return [is_listed(reading, lexicon) for reading in readings]

    readings = evidence.comparisons[source].readings
    table.add_words(source, rarity=rarities(readings), listed=listed(readings))
    spellers = {f"{source}+{one.name}": one.name for one in evidence.witnesses if one.kind == "letters"}
    for both, rival in ({source: source} | spellers).items():
        comparison = evidence.comparisons[rival]
        rivals, extra = _rivals(comparison), list(map(comparison.spelled, comparison.inserted))
        table.add_words(both, rival_rarity=rarities(rivals), rival_listed=listed(rivals))
        table.add_gaps(both, extra_rarity=rarities(extra))


def add_agreement(table: Table, source: str, one: Comparison, other: Comparison) -> None:
    """Two witnesses who fail in different places seldom make the same mistake."""
    apart = [
        Levenshtein.normalized_distance(one.letters(a), other.letters(b))
        for a, b in zip(_rivals(one), _rivals(other), strict=True)
    ]
    against = [not same and not distance for same, distance in zip(one.same, apart, strict=True)]
    table.add_words(source, rivals_apart=apart, both_against=against)
    table.add_context(source, "rivals_apart", 0.0)
    table.add_context(source, "both_against", 0.0)
    extra = [
        (one.letters(one.spelled(a)), other.letters(other.spelled(b)))
        for a, b in zip(one.inserted, other.inserted, strict=True)
    ]
    table.add_gaps(
        source, extra_alike=[Levenshtein.normalized_similarity(a, b) if a else 0 for a, b in extra]
    )
