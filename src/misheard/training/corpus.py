"""A training corpus, checked and spelled in phones."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from misheard.acoustic.clip import MOST_FRAMES
from misheard.audio.decode import utterance_audio
from misheard.audio.spectrum import frame_count, levelled
from misheard.errors import InputError
from misheard.records import Floats, Utterance
from misheard.search.text_graph import Choices
from misheard.search.units import Speller
from misheard.text.tokens import tokenize

_HELD_OUT = 0.05
_LEAST_SPEAKERS = 20


@dataclass(frozen=True, eq=False)
class Example:
    utterance: Utterance
    text: Sequence[Choices]
    frames: int

    def samples(self) -> Floats:
        return _samples(self.utterance)


def usable_clips(
    utterances: Iterable[Utterance], speller: Speller, language: str, skip: Callable[[str], None]
) -> list[Example]:
    """`skip` is told why each of the others cannot be used."""
    clips = []
    for utterance in utterances:
        try:
            clips.append(_clip(utterance, speller, language))
        except InputError as error:
            skip(str(error))
    return clips


def held_out(clips: Sequence[Example]) -> list[int]:
    """One in twenty: whole speakers where there are enough, so that the figure holds for a new voice."""
    groups = [clip.utterance.speaker or "" for clip in clips]
    if len(set(groups)) < _LEAST_SPEAKERS:
        groups = [str(index) for index in range(len(clips))]
    names = sorted(set(groups))
    chosen = set(np.random.default_rng(0).choice(names, max(round(len(names) * _HELD_OUT), 1), replace=False))
    return [index for index, group in enumerate(groups) if group in chosen]


def _clip(utterance: Utterance, speller: Speller, language: str) -> Example:
    tokens = [
        token for token in tokenize(utterance.transcript(), language) if token.readings or token.foreign
    ]
    for token in tokens:
        if not speller.can_say(token):
            raise InputError(f"{utterance.audio}: {token.text!r} has no pronunciation; add it to --lexicon")
    frames = frame_count(len(_samples(utterance)))
    if frames > MOST_FRAMES:
        raise InputError(f"{utterance.audio}: is over 30 s; cut it with the manifest's offset and duration")
    return Example(utterance, [speller.choices(token) for token in tokens], frames)


def _samples(utterance: Utterance) -> Floats:
    return levelled(utterance_audio(utterance)[:])
