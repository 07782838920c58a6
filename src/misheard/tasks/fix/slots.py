"""Several texts of one stretch of speech, cut at the same places."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from misheard.tasks.fix.wording import Reader, Said, Wording
from misheard.text.comparison import Comparison
from misheard.text.tokens import Token


def slotted(pivot: Sequence[Token], texts: Sequence[Sequence[Token]], reader: Reader) -> list[list[Wording]]:
    """What each text has in each slot. A slot is a word of `pivot` or a gap, or more where a token spans more.

    Texts that differ there only in style get the key of the first of them.
    """
    comparisons = [reader.compare(pivot, text) for text in texts]
    placed = [list(_placed(text, one)) for text, one in zip(texts, comparisons, strict=True)]
    opens = np.ones(2 * len(pivot) + 1, bool)
    for _, first, last in (one for text in placed for one in text):
        opens[first + 1 : last + 1] = False
    numbers = (np.cumsum(opens) - 1).tolist()
    said: list[list[list[Said]]] = [[[] for _ in texts] for _ in range(numbers[-1] + 1)]
    agrees = np.ones((len(said), len(texts)), bool)
    for column, (text, comparison) in enumerate(zip(placed, comparisons, strict=True)):
        for one, first, _ in text:
            said[numbers[first]][column].append(one)
        for place, number in enumerate(numbers):
            if not (comparison.same[place // 2] if place % 2 else not comparison.inserted[place // 2]):
                agrees[number, column] = False
    return [
        _alike(list(map(reader.wording, row)), own, reader)
        for row, own in zip(said, agrees.tolist(), strict=True)
    ]


def _placed(text: Sequence[Token], comparison: Comparison) -> list[tuple[Said, int, int]]:
    """Each token with its first and last place. Gap n is place 2n, and the pivot's word n is 2n + 1."""
    places: list[list[int]] = [[] for _ in text]
    readings: list[list[str]] = [[] for _ in text]
    for word, owner in zip(comparison.words, comparison.owners, strict=True):
        readings[owner].append(word)
    for is_word, lists in enumerate((comparison.inserted, comparison.opposite)):
        for index, words in enumerate(lists):
            for at in words:
                places[comparison.owners[at]].append(2 * index + is_word)
    found, last = [], 0
    for token, reading, own in zip(text, readings, places, strict=True):
        first, last = min(own, default=last), max(own, default=last)
        found.append((Said(token, tuple(reading)), first, last))
    return found


def _alike(wordings: list[Wording], agrees: Sequence[bool], reader: Reader) -> list[Wording]:
    model = next((one for one, agree in zip(wordings, agrees, strict=True) if agree), None)
    return [
        replace(one, key=model.key) if model and agree and not reader.parts_a_run(model, one) else one
        for one, agree in zip(wordings, agrees, strict=True)
    ]
