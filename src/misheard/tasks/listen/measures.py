"""The papers' measures of a recognised command, by the names that `--measure` takes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from misheard.grammar.recognise import Recogniser, Recognition, Sentence
from misheard.measures.background import mean_of, unit_posteriors, word_posteriors
from misheard.measures.one_pass import by_word, two_pass
from misheard.records import Floats
from misheard.search.beam import Beam
from misheard.tasks.listen.command_audio import CommandAudio, phone_background, syllable_background

MEASURES = ("one-pass", "catch-all", "mpp-phone", "mpp-syllable", "wpp")
_LEAST = 1e-12

ByWord = list[NDArray[np.float64]]
"""For each word, a value from 0 to 1 for each of its units. A wildcard has none."""


def beam_for(measure: str | None) -> Beam:
    """Only the calibrated default and `wpp` read the sentences that came second."""
    return Beam(tokens=20 if measure in (None, "wpp") else 1)


def recognised(
    measure: str | None, recogniser: Recogniser, scores: Floats, settings: Mapping[str, Any]
) -> Recognition:
    """A small grammar lacks most phones, so its survivors may not include the one that was said. The setting
    `every_phone` then puts the one-pass paper's exact equation 4 in place of its equation 5.
    """
    one_pass, every_phone = measure in (None, "one-pass"), bool(settings.get("every_phone"))
    return recogniser.recognise(scores, beam_for(measure), one_pass=one_pass, every_phone=every_phone)


def pooled(values: Sequence[NDArray[np.float64]], settings: Mapping[str, Any]) -> float:
    """One value for these words. With the setting `geometric`, good units do not make up for a bad one.

    That mean is far lower, so it is raised to a `power` that keeps the thresholds of users' programs in place.
    """
    if settings.get("geometric") and any(map(len, values)):
        return float(
            np.exp(mean_of([np.log(np.maximum(units, _LEAST)) for units in values]))
        ) ** settings.get("power", 1)
    return mean_of(values)


def measured(
    measure: str,
    clip: CommandAudio,
    recognition: Recognition,
    sentence: Sentence,
    settings: Mapping[str, Any],
) -> ByWord:
    """`settings` holds the `penalty`, `scale` and `parts` of the measures that have them."""
    if measure == "one-pass":
        return by_word(sentence, sentence.path.phone_confidences)
    if measure == "wpp":
        posteriors = word_posteriors(recognition, sentence, settings["scale"])
        return list(posteriors[:, None])
    background = (syllable_background if measure == "mpp-syllable" else phone_background)(clip.model)
    if measure == "catch-all":
        phones = [phone for word in sentence.words for phone in word.phones]
        likelihoods, surviving = clip.phones.scaled_likelihoods(), clip.search(background).surviving
        return by_word(sentence, two_pass(likelihoods, surviving, phones, settings.get("parts", 1)))
    rivals = clip.rivals(background)
    return unit_posteriors(background, rivals, sentence, clip.scores, settings["penalty"], settings["scale"])
