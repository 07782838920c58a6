"""Which of the search's best sentences was said, once Whisper has had its say."""

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from misheard.grammar.recognise import Recognition, Sentence
from misheard.tasks.listen.command_audio import CommandAudio

_EDIT_COST = 1.0
_OPENING_WEIGHT = 0.5


def phone_string(sentence: Sentence | None) -> list[int]:
    return [phone.label for word in sentence.words for phone in word.phones] if sentence else []


def rescored(clip: CommandAudio, recognition: Recognition, whisper: bool) -> NDArray[np.float64]:
    """Each sentence's score. With `whisper`, it pays for where it differs from what Whisper hears."""
    sentences = recognition.sentences
    scores = np.array([sentence.score if sentence.entries else -np.inf for sentence in sentences])
    # A wildcard has no phones to set beside Whisper's.
    if not whisper or not all(word.phones for word in sentences[0].words):
        return scores
    clip.decoding.transcribe(draft=sentences[0].meaning.text)  # the draft only makes it quicker
    heard = phone_string(clip.transcript)
    for index in np.flatnonzero(np.isfinite(scores)):
        scores[index] -= _EDIT_COST * Levenshtein.distance(phone_string(sentences[index]), heard)
        if clip.has_opening:
            scores[index] += _OPENING_WEIGHT * clip.opening(sentences[index]).same
    return scores
