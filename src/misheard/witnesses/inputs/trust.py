"""Inputs that say how far a witness can be trusted at a spot, whether or not the text is right there."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from misheard.acoustic.decoder import WordScores
from misheard.acoustic.lulls import lulls
from misheard.acoustic.spans import SpanScores
from misheard.audio.spectrum import FRAME_SAMPLES, frame_decibels, framed
from misheard.records import SAMPLE_RATE, Floats
from misheard.search.align import Span, TextSearch
from misheard.text.comparison import Comparison
from misheard.witnesses.table import Table

_NEAR_FRAMES, _WIDE_FRAMES, _NEAR_WORDS = 25, 60, 3
_TELEPHONE_HERTZ = 4200
_PAUSE_FRAMES = 25


def add_frame_trust(table: Table, source: str, search: TextSearch) -> None:
    kept, spans = _without_lulls(search)
    log_probs = search.posteriorgram.log_probs[kept]
    entropy = -(np.exp(log_probs) * log_probs).sum(axis=1)
    spoken = log_probs.argmax(axis=1) != search.posteriorgram.silence
    near = [slice(max(start - _NEAR_FRAMES, 0), end + _NEAR_FRAMES) for start, end in spans]
    table.add_trust(
        source,
        near_entropy=[_mean(entropy[part][spoken[part]]) for part in near],
        near_quiet_entropy=[_mean(entropy[part][~spoken[part]]) for part in near],
        near_speech=[_mean(spoken[part]) for part in near],
        clip_entropy=[_mean(entropy[spoken])] * len(near),
    )


def add_sound_trust(table: Table, source: str, search: TextSearch, samples: Floats) -> None:
    """Noise and echoes fill the dips between syllables, so the contrast tells how far speech stands above them."""
    kept, spans = _without_lulls(search)
    level = frame_decibels(np.diff(samples, prepend=0))[kept]
    quiet, middle, loud = np.quantile(level, [0.1, 0.5, 0.95])
    wide = [np.sort(level[max(start - _WIDE_FRAMES, 0) : end + _WIDE_FRAMES]) for start, end in spans]
    frames = framed(samples)[kept][::4]
    power = np.square(np.abs(np.fft.rfft(frames * np.hanning(FRAME_SAMPLES)))).sum(axis=0) + 1e-9
    high = power[_TELEPHONE_HERTZ * FRAME_SAMPLES // SAMPLE_RATE :].sum() / power.sum()
    peaks = np.array([level[max(start - 2, 0) : end + 2].max() for start, end in spans])
    table.add_trust(
        source,
        level=(peaks - loud) / 10,
        over_noise=(peaks - quiet) / 10,
        near_contrast=[(part[-1 - len(part) // 10] - part[len(part) // 10]) / 10 for part in wide],
        clip_contrast=[(loud - quiet) / 10] * len(spans),
        clip_crest=[(loud - middle) / 10] * len(spans),
        clip_treble=[np.log10(high)] * len(spans),
    )


def add_decoder_trust(
    table: Table, source: str, comparison: Comparison, own: Mapping[int, WordScores | SpanScores]
) -> None:
    """`own` are the decoder's scores for the tokens of its own transcription, by index."""
    near = [
        [own[owner] for owner in {comparison.owners[w] for w in words} if owner in own]
        for words in _near(comparison)
    ]
    count = len(near)
    table.add_trust(
        source,
        near_own=[_mean([word.log_prob for word in words], -5) for words in near],
        near_entropy=[_mean([word.entropy for word in words], 5) for words in near],
        clip_own=[_mean([word.log_prob for word in own.values()], -5)] * count,
        clip_entropy=[_mean([word.entropy for word in own.values()], 5)] * count,
    )


def add_agreement_trust(table: Table, source: str, one: Comparison, other: Comparison) -> None:
    def apart(own: Sequence[int], theirs: Sequence[int]) -> float:
        return Levenshtein.normalized_distance(
            one.letters(one.spelled(own)), other.letters(other.spelled(theirs))
        )

    near = list(map(apart, _near(one), _near(other)))
    whole = apart(range(len(one.words)), range(len(other.words)))
    table.add_trust(source, near_apart=near, clip_apart=[whole] * len(near))


def _without_lulls(search: TextSearch) -> tuple[NDArray[np.intp], list[Span]]:
    """The frames that are left when lulls are cut to short pauses, and each word's span among them.

    A word that has no frames has those between its neighbours.
    """
    alignment, frames = search.alignment, len(search.scores)
    is_kept = np.ones(frames, bool)
    # A letter model that cannot make out the speech is silent too, and that is the sign to distrust it.
    for start, end in () if search.posteriorgram.ctc else lulls(search.posteriorgram):
        is_kept[start + _PAUSE_FRAMES : max(end - _PAUSE_FRAMES, 0)] = False
    spans = (
        (word.start, word.end) if word else alignment.room(index, index, frames)
        for index, word in enumerate(alignment.tokens)
    )
    places = np.append(0, np.cumsum(is_kept)).tolist()
    return np.flatnonzero(is_kept), [(places[start], places[end]) for start, end in spans]


def _near(comparison: Comparison) -> list[list[int]]:
    """For each token, the words that were heard at it and around it."""
    own = [
        [*extra, *words] for extra, words in zip(comparison.inserted, [*comparison.opposite, []], strict=True)
    ]
    return [
        sorted(
            {word for words in own[max(index - _NEAR_WORDS, 0) : index + _NEAR_WORDS + 1] for word in words}
        )
        for index in range(len(comparison.same))
    ]


def _mean(values: Sequence[float] | np.ndarray, otherwise: float = 0.0) -> float:
    return float(np.sum(values) / len(values)) if len(values) else otherwise
