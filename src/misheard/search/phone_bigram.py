"""A position-dependent phone bigram, counted from a lexicon and its words' frequencies."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from misheard.records import Ints
from misheard.text.lexicon import Lexicon

_WORDS = 10_000
_SMOOTHING = 0.05  # the share of each history that follows the phones' plain frequencies
_PAUSE = 0.1  # the chance of a pause between two words


@dataclass(frozen=True, eq=False)
class PhoneBigram:
    """A unit is a phone that ends its word, a phone that does not, or one frame of a pause.

    A history is the phone before, within a word; the start of a word; or a pause. So the model tells a phone
    at the start of a word from one inside it, at its end, or alone.

    log_probs: (histories, units). labels, leads_to: (units,) each one's column, and the history after it.
    """

    log_probs: NDArray[np.float64]
    labels: Ints
    leads_to: Ints
    pause: int
    """The history in which an utterance starts, and also the unit of a pause."""


def count_phone_bigram(
    words: Iterable[tuple[Sequence[int], float]], labels: int, silence: int
) -> PhoneBigram:
    """`words` are pronunciations as columns, each with its weight."""
    word_start = labels
    counts = np.zeros((labels + 1, 2 * labels))
    for sound, weight in words:
        for history, unit in zip([word_start, *sound], [*sound[:-1], labels + sound[-1]], strict=False):
            counts[history, unit] += weight
    plain = counts.sum(axis=0) / max(counts.sum(), 1e-30) + 0.1 / labels
    plain[[silence, labels + silence]] = 0
    probs = (1 - _SMOOTHING) * counts / np.maximum(counts.sum(axis=1, keepdims=True), 1e-30)
    probs += (1 - probs.sum(axis=1, keepdims=True)) * plain / plain.sum()
    probs[silence] = probs[word_start]
    probs[word_start] *= 1 - _PAUSE
    probs[word_start, silence], probs[silence, silence] = _PAUSE, 1.0  # a pause's length is free
    with np.errstate(divide="ignore"):
        log_probs = np.log(probs)
    columns = np.arange(labels, dtype=np.int32)
    leads_to = np.concatenate([columns, np.full(labels, word_start, np.int32)])
    return PhoneBigram(log_probs, np.tile(columns, 2), leads_to, silence)


def lexicon_bigram(lexicon: Lexicon, labels: Sequence[str], silence: int) -> PhoneBigram:
    """From the commonest words that `labels` can spell."""
    columns = {label: column for column, label in enumerate(labels)}
    words = (
        ([columns[phone] for phone in sound], math.exp(lexicon.log_frequency(word)) / len(sounds))
        for word in lexicon.words()
        for sounds in [lexicon.pronounce(word)]
        for sound in sounds
        if all(phone in columns for phone in sound)
    )
    return count_phone_bigram(islice(words, _WORDS), len(labels), silence)
