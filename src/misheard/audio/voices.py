"""Whether a recording's channels carry different voices, as the sides of a call do, or are ordinary stereo."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from misheard.audio.recording import Recording
from misheard.audio.spectrum import FRAME_SAMPLES, frame_decibels
from misheard.records import Floats

_BLOCK_FRAMES = 1500
_HOLD_FRAMES = 10  # on each side; an echo comes later than its source, and a word has quiet moments
# All in decibels.
_SILENT = -80.0
_SPEECH_RANGE = 20.0
_LEAST_SEPARATION = 18.0  # how far the balance of two channels swings as their speakers take turns
_ABOVE_LEAK = 6.0
_STEADY_LEAK = 4.0


@dataclass(frozen=True, eq=False)
class Voice:
    """One channel. `is_own` tells for each frame that it is loud there, and not merely with another's leak."""

    recording: Recording
    is_own: np.ndarray


def separate_voices(channels: Mapping[int, Recording]) -> dict[int, Voice]:
    """By the channel's number; empty for ordinary stereo. What leaks in from the others is muted."""
    levels = {number: _levels(recording) for number, recording in channels.items()}
    kept: dict[int, Floats] = {}
    for number, own in sorted(levels.items(), key=lambda item: -item[1].max()):
        if own.max() > _SILENT and all(_are_separate(own, other) for other in kept.values()):
            kept[number] = own
    voices = {}
    for number, own in sorted(kept.items()) if len(kept) > 1 else ():
        leaks = np.any([_leaks(own, other) for other in kept.values() if other is not own], axis=0)
        voices[number] = Voice(_muted(channels[number], leaks), _is_loud(own) & ~leaks)
    return voices


def _levels(recording: Recording) -> Floats:
    step = _BLOCK_FRAMES * FRAME_SAMPLES
    blocks = (recording[at : at + step] for at in range(0, len(recording), step))
    levels = np.concatenate([frame_decibels(block - block.mean()) for block in blocks])
    return sliding_window_view(np.pad(levels, _HOLD_FRAMES, "edge"), 2 * _HOLD_FRAMES + 1).max(axis=1)


def _is_loud(levels: Floats) -> np.ndarray:
    return levels > np.quantile(levels, 0.995) - _SPEECH_RANGE


def _leak_gain(own: Floats, other: Floats) -> float:
    """How loud a channel is beside the other, while only the other's speaker talks."""
    return float(np.quantile((own - other)[_is_loud(other)], 0.2))


def _are_separate(one: Floats, other: Floats) -> bool:
    """A difference in gain adds to one leak what it takes from the other, so it counts for nothing."""
    return _leak_gain(one, other) + _leak_gain(other, one) < -_LEAST_SEPARATION


def _leaks(own: Floats, other: Floats) -> np.ndarray:
    """The frames in which a channel holds something, but no more than the other leaks into it."""
    leak = other + _leak_gain(own, other)
    return (own < leak + _ABOVE_LEAK) & (own > _SILENT) & (not _talks_throughout(own, other))


def _talks_throughout(own: Floats, other: Floats) -> bool:
    """Then what was taken for the other's leak is its own speech: as loud as the rest, and not following the other."""
    low, high = np.quantile((own - other)[_is_loud(other)], [0.05, 0.4])
    is_as_loud = other.max() + _leak_gain(own, other) > own.max() - _ABOVE_LEAK
    return bool(is_as_loud and high - low > _STEADY_LEAK)


def _muted(recording: Recording, frames: np.ndarray) -> Recording:
    if not frames.any():
        return recording
    muted, step = Recording(recording.name, recording.start), _BLOCK_FRAMES * FRAME_SAMPLES
    middles, gains = (np.arange(len(frames)) + 0.5) * FRAME_SAMPLES, 1.0 - frames
    for at in range(0, len(recording), step):
        block = recording[at : at + step]
        muted.append(
            ((block - block.mean()) * np.interp(at + np.arange(len(block)), middles, gains)).astype(
                np.float32
            )
        )
    return muted
