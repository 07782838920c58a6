"""The word posterior among a grammar's own surviving sentences (WPP), which has no background to go by."""

import numpy as np
from numpy.typing import NDArray

from misheard.grammar.recognise import Recognition, Sentence


def word_posteriors(recognition: Recognition, sentence: Sentence, scale: float) -> NDArray[np.float64]:
    """For each word of `sentence`, the share of all sentences that have the same word overlapping it."""
    totals = np.zeros(len(sentence.words))
    for other, posterior in zip(recognition.sentences, recognition.posteriors(scale), strict=True):
        for index, word in enumerate(sentence.words):
            totals[index] += posterior * any(
                rival.start < word.end and word.start < rival.end and rival.entry.text == word.entry.text
                for rival in other.words
            )
    return np.minimum(totals, 1)
