"""Inputs from comparing the text with what the decoder and the letter model heard by themselves."""

from collections.abc import Mapping

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.calibration.inputs import Table
from misheard.text.comparison import Comparison, letters_of
from misheard.text.lexicon import Lexicon
from misheard.text.readings import Reading


def add_rival_inputs(table: Table, comparisons: Mapping[str, Comparison], lexicon: Lexicon | None) -> None:
    """`comparisons` is by opinion. `lexicon` is None if the language has only letters."""
    for opinion, comparison in comparisons.items():
        _add_differences(table, opinion, comparison)
        if lexicon:
            _add_sounds(table, opinion, comparison, lexicon)
    if lexicon and "decoder" in comparisons:
        _add_frequencies(table, comparisons, lexicon)
    if len(comparisons) == 2:
        _add_agreement(table, *comparisons.values())


def _rivals(comparison: Comparison) -> list[Reading]:
    """What was heard at each token, which is the token itself where they agree."""
    return [
        reading if same else comparison.spelled(comparison.instead(index))
        for index, (reading, same) in enumerate(zip(comparison.readings, comparison.same, strict=True))
    ]


def _add_differences(table: Table, opinion: str, comparison: Comparison) -> None:
    pairs = [
        (letters_of(a), letters_of(b)) for a, b in zip(comparison.readings, _rivals(comparison), strict=True)
    ]
    table.add_words(
        opinion,
        differs=np.logical_not(comparison.same),
        unheard=[not theirs for _, theirs in pairs],
        letters_apart=[Levenshtein.distance(*pair) for pair in pairs],
        unlike=[Levenshtein.normalized_distance(*pair) for pair in pairs],
        longer=[len(theirs) - len(own) for own, theirs in pairs],
    )
    table.add_gaps(
        opinion,
        extra_words=[len(words) for words in comparison.inserted],
        extra_letters=[len(letters_of(comparison.spelled(words))) for words in comparison.inserted],
    )
    table.add_context(opinion, "differs", 0.0)
    table.add_beside(opinion, "extra_words")


def _add_sounds(table: Table, opinion: str, comparison: Comparison, lexicon: Lexicon) -> None:
    def sound(reading: Reading) -> list[str]:
        return [phone for word in reading for phone in next(iter(lexicon.pronounce(word)), ())]

    pairs = zip(comparison.readings, _rivals(comparison), strict=True)
    apart = [0 if own == theirs else Levenshtein.distance(sound(own), sound(theirs)) for own, theirs in pairs]
    table.add_words(f"phones+{opinion}", phones_apart=apart)


def _add_frequencies(table: Table, comparisons: Mapping[str, Comparison], lexicon: Lexicon) -> None:
    """These go with the decoder because both are for English alone."""

    def rarity(reading: Reading) -> float:
        return max((-lexicon.log_frequency(word) / 5 for word in reading), default=0.0)

    def listed(reading: Reading) -> bool:
        return all(word in lexicon for word in reading)

    readings = comparisons["decoder"].readings
    table.add_words("decoder", rarity=list(map(rarity, readings)), listed=list(map(listed, readings)))
    for opinion, comparison in comparisons.items():
        rivals, extra = _rivals(comparison), list(map(comparison.spelled, comparison.inserted))
        needs = f"decoder+{opinion}".replace("decoder+decoder", "decoder")
        table.add_words(needs, rival_rarity=list(map(rarity, rivals)), rival_listed=list(map(listed, rivals)))
        table.add_gaps(needs, extra_rarity=list(map(rarity, extra)))


def _add_agreement(table: Table, one: Comparison, other: Comparison) -> None:
    """Two listeners who fail in different places seldom make the same mistake."""
    source = "decoder+letters"
    apart = [
        Levenshtein.normalized_distance(letters_of(a), letters_of(b))
        for a, b in zip(_rivals(one), _rivals(other), strict=True)
    ]
    against = [not same and not distance for same, distance in zip(one.same, apart, strict=True)]
    table.add_words(source, rivals_apart=apart, both_against=against)
    table.add_context(source, "rivals_apart", 0.0)
    table.add_context(source, "both_against", 0.0)
    extra = [
        (letters_of(one.spelled(a)), letters_of(other.spelled(b)))
        for a, b in zip(one.inserted, other.inserted, strict=True)
    ]
    table.add_gaps(
        source, extra_alike=[Levenshtein.normalized_similarity(a, b) if a else 0 for a, b in extra]
    )
