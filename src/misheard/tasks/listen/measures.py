"""The papers' measures of a recognised command, by the names that `--measure` takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from misheard.grammar.recognise import Recognition, Sentence
from misheard.measures.background import unit_posteriors, word_posteriors
from misheard.measures.one_pass import phone_confidences
from misheard.search.beam import Beam
from misheard.tasks.listen.command_audio import CommandAudio, phone_background, syllable_background

MEASURES = ("one-pass", "catch-all", "mpp-phone", "mpp-syllable", "wpp")
DENSITY = 4

ByWord = list[NDArray[np.float64]]
"""For each word, a value from 0 to 1 for each of its units. A wildcard has none."""


def beam_for(measure: str | None) -> Beam:
    """Only the calibrated default and `wpp` read the sentences that came second."""
    return Beam(tokens=20 if measure in (None, "wpp") else 1)


def measured(
    measure: str,
    clip: CommandAudio,
    recognition: Recognition,
    sentence: Sentence,
    settings: Mapping[str, Any],
) -> ByWord:
    """`settings` holds the `penalty` and `scale` of the measures that have them."""
    if measure == "wpp":
        posteriors = word_posteriors(recognition, sentence, settings["scale"])
        return list(posteriors[:, None])
    if measure.startswith("mpp"):
        background = (phone_background if measure == "mpp-phone" else syllable_background)(clip.model)
        rivals = background.rivals(clip.search(background), DENSITY)
        return unit_posteriors(
            background, rivals, sentence, clip.scores, settings["penalty"], settings["scale"]
        )
    searched = recognition if measure == "one-pass" else clip.search(phone_background(clip.model))
    phones = [phone for word in sentence.words for phone in word.phones]
    confidences = phone_confidences(clip.phones.scaled_likelihoods(), searched.surviving, phones)
    return np.split(confidences, np.cumsum([len(word.phones) for word in sentence.words])[:-1])


def mean_of(values: ByWord) -> float:
    """Normalised by the number of units, so that one threshold serves short and long commands."""
    units = np.concatenate([[], *values])
    return float(units.mean()) if len(units) else 0.0
