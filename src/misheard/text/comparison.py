"""Where a text differs from what a recogniser heard, forgiving case, spacing, spelling variants and digits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from rapidfuzz import fuzz, process
from rapidfuzz.distance import Levenshtein

from misheard.text.alignment import MOST_JOINED, Network, Pairing, cheapest_path
from misheard.text.english.spelling import letters_of, written
from misheard.text.readings import Reading
from misheard.text.tokens import Token

__all__ = ["Comparison", "compare", "letters_of", "written"]

_UNPAIRED = 0.8  # below a pair of wholly unlike words, so that one does not pull its neighbours out of line


@dataclass(frozen=True)
class Comparison:
    """For each token: its reading, whether it was heard, and the indices of the heard words opposite it.
    For each gap: the heard words that stand in it. For each heard word: its spelling, and its heard token.

    letters: the form in which two spellings count as the same.
    in_own_spelling: writes heard words, if they are not English.
    """

    readings: list[Reading]
    same: list[bool]
    opposite: list[list[int]]
    inserted: list[list[int]]
    words: list[str]
    owners: list[int]
    letters: Callable[[Reading], str] = letters_of
    in_own_spelling: Callable[[Sequence[int]], str] | None = None

    def instead(self, index: int) -> list[int]:
        """The heard words in place of a token that differs, with those that stand alone beside it."""
        if self.same[index]:
            return []
        leading = self.inserted[index] if not index or self.same[index - 1] else []
        return [*leading, *self.opposite[index], *self.inserted[index + 1]]

    def spelled(self, indices: Sequence[int]) -> Reading:
        return tuple(self.words[index] for index in indices)

    def written(self, indices: Sequence[int]) -> str:
        return self.in_own_spelling(indices) if self.in_own_spelling else written(self.spelled(indices))


def compare(
    tokens: Sequence[Token], heard: Sequence[Token], letters: Callable[[Reading], str] = letters_of
) -> Comparison:
    """Every one of `tokens` has a reading. A heard token without one is passed over."""
    readings = _nearest_readings(
        tokens, " ".join(letters(r) for token in heard for r in token.readings), letters
    )
    heard_readings = _nearest_readings(heard, "".join(map(letters, readings)), letters)
    readings = _nearest_readings(tokens, "".join(map(letters, heard_readings)), letters)
    owners = [index for index, reading in enumerate(readings) for _ in reading]
    comparison = Comparison(
        readings,
        same=[True] * len(tokens),
        opposite=[[] for _ in tokens],
        inserted=[[] for _ in range(len(tokens) + 1)],
        words=[word for reading in heard_readings for word in reading],
        owners=[index for index, reading in enumerate(heard_readings) for _ in reading],
        letters=letters,
    )
    own = [letters((word,)) for reading in readings for word in reading]
    theirs = [letters((word,)) for word in comparison.words]
    for ours, others in _pairs(own, theirs):
        touched = {owners[word] for word in ours}
        if not touched:
            following = owners[ours.start] if ours.start < len(owners) else len(tokens)
            if not ours.start or owners[ours.start - 1] != following:
                comparison.inserted[following] += others
                continue
            touched = {following}
        same = "".join(own[word] for word in ours) == "".join(theirs[word] for word in others)
        for index in touched:
            comparison.opposite[index] += others
            comparison.same[index] &= same
    return comparison


def _nearest_readings(
    tokens: Sequence[Token], other: str, letters: Callable[[Reading], str]
) -> list[Reading]:
    def nearness(reading: Reading) -> tuple[float, int]:
        own = letters(reading)
        # Two letters are found in any text, so length is evidence too.
        return fuzz.partial_ratio(own, other) * len(own) / (len(own) + 1), -len(reading)

    return [
        max(token.readings, key=nearness) if token.readings[1:] else next(iter(token.readings), ())
        for token in tokens
    ]


def _pairs(own: Sequence[str], theirs: Sequence[str]) -> list[tuple[range, range]]:
    """The cheapest alignment, as runs of words that stand opposite each other."""
    unlike = process.cdist(
        ["", *own], ["", *theirs], scorer=Levenshtein.normalized_distance, dtype=np.float64
    )
    pairing = Pairing(0.4 + 0.9 * unlike, most_pairs=MOST_JOINED, wins_ties=False)
    path = cheapest_path(_network(own), _network(theirs), pairing)
    return [(range(i, next_i), range(j, next_j)) for (i, j), (next_i, next_j) in pairwise(path)]


def _network(words: Sequence[str]) -> Network:
    """A node after each word, reached by that word alone or joined to those before it."""
    return [
        [
            (end - size, "".join(words[end - size : end]), size, _UNPAIRED if size == 1 else np.inf)
            for size in range(1, min(end, MOST_JOINED) + 1)
        ]
        for end in range(1, len(words) + 1)
    ]
