"""The papers' measures of a recognised command, by the names that `--measure` takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from misheard.grammar.recognise import Recognition, Sentence
from misheard.measures.background import unit_posteriors, word_posteriors
from misheard.measures.one_pass import by_word, two_pass
from misheard.search.beam import Beam
from misheard.tasks.listen.command_audio import CommandAudio, phone_background, syllable_background

MEASURES = ("one-pass", "catch-all", "mpp-phone", "mpp-syllable", "wpp")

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
