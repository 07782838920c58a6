"""A posteriorgram that was made elsewhere, as a witness."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from misheard.acoustic.clip import FRAME_SECONDS, Clip
from misheard.errors import InputError
from misheard.records import Floats, Posteriorgram
from misheard.text.phones import to_inventory
from misheard.witnesses.letters import LetterWitness
from misheard.witnesses.phones import PhoneWitness

_WORD_BREAKS = ("|", " ", "<space>", "▁")
_SPIKE_REACH = 0.1  # seconds that a CTC spike may stand for on either side


@dataclass(frozen=True, eq=False)
class GivenFrames:
    """Stands in for a network. It reads only where a clip starts and ends."""

    whole: Posteriorgram
    id: ClassVar = "given"

    @property
    def labels(self) -> tuple[str, ...]:
        return self.whole.labels

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        return replace(self.whole, log_probs=self.whole.log_probs[clip.start : clip.end])


def given_witness(
    given: Posteriorgram, inventory: Sequence[str], keep_frames: bool
) -> PhoneWitness | LetterWitness:
    """The calibrators expect 20 ms frames. A plain measure does not, and may `keep_frames`."""
    letters = _as_letters(given)
    adapted = _as_phones(given, inventory) if letters is None else letters
    frames = GivenFrames(adapted if keep_frames else _with_frames_of(adapted, FRAME_SECONDS))
    return PhoneWitness("phones", frames) if letters is None else LetterWitness("letters", frames)


def _as_letters(given: Posteriorgram) -> Posteriorgram | None:
    """None unless it is from a CTC model that spells words."""
    labels = tuple("|" if label in _WORD_BREAKS else label.lower() for label in given.labels)
    # Phone sets have word breaks too, but none has all of these.
    spells = given.ctc and "|" in labels and {"c", "q", "x", "e", "o"} <= set(labels) and "ə" not in labels
    return replace(given, labels=labels) if spells else None


def _as_phones(given: Posteriorgram, inventory: Sequence[str]) -> Posteriorgram:
    """Labels that name the same phone of `inventory`, such as AH0 and ʌ, are added up. Others stay."""
    columns = defaultdict(list)
    for column, label in enumerate(given.labels):
        quiet = column == given.silence or label in _WORD_BREAKS
        columns[given.labels[given.silence] if quiet else _phone(label, inventory)].append(column)

    def merged(logs: Floats) -> Floats:
        return np.stack([np.logaddexp.reduce(logs[..., own], axis=-1) for own in columns.values()], axis=-1)

    phones = replace(
        given,
        log_probs=merged(given.log_probs),
        labels=tuple(columns),
        silence=list(columns).index(given.labels[given.silence]),
        log_priors=None if given.log_priors is None else merged(given.log_priors),
    )
    return _without_blanks(phones) if given.ctc else phones


def _with_frames_of(given: Posteriorgram, seconds: float) -> Posteriorgram:
    """Each new frame is the mean of the old ones that it overlaps."""
    if np.isclose(given.frame_seconds, seconds):
        return given
    step = seconds / given.frame_seconds
    edges = np.minimum(np.arange(np.ceil(len(given) / step - 1e-6) + 1) * step, len(given))
    first, last = np.floor(edges[:-1] + 1e-6).astype(int), np.ceil(edges[1:] - 1e-6).astype(int)
    rows = [
        np.logaddexp.reduce(given.log_probs[a:b]) - np.log(b - a) for a, b in zip(first, last, strict=True)
    ]
    return replace(given, log_probs=np.array(rows, np.float32), frame_seconds=seconds)


def _phone(label: str, inventory: Sequence[str]) -> str:
    try:
        return to_inventory(label, inventory)
    except InputError:
        return label


def _without_blanks(phones: Posteriorgram) -> Posteriorgram:
    """A CTC model marks a phone with one spike. The blanks near a spike take on its phone; the rest are silence."""
    frames = np.arange(len(phones))
    spikes = np.flatnonzero(phones.log_probs.argmax(axis=1) != phones.silence)
    if len(spikes):
        nearest = spikes[np.searchsorted((spikes[:-1] + spikes[1:]) / 2, frames)]
        frames = np.where(np.abs(nearest - frames) * phones.frame_seconds <= _SPIKE_REACH, nearest, frames)
    return replace(phones, log_probs=phones.log_probs[frames], log_priors=None, ctc=False)
