"""Where speech is likely to pause, by its level alone. No network is needed."""

import numpy as np

from misheard.audio.recording import Recording
from misheard.audio.spectrum import FRAME_SAMPLES, frame_decibels
from misheard.records import Floats

_PAUSE_FRAMES, _DIP_FRAMES = 50, 12
_FLOOR, _CEILING = 0.05, 0.7  # quantiles of the level


def quietest(audio: Recording | Floats, earliest: int, latest: int) -> int:
    """The frame `earliest <= t < latest` that is deepest in a long lull."""
    first = max(earliest - _PAUSE_FRAMES, 0)
    samples = audio[first * FRAME_SAMPLES : (latest + _PAUSE_FRAMES) * FRAME_SAMPLES]
    # Differences take out hum, and lift the hiss of a soft consonant.
    level = frame_decibels(np.diff(samples, prepend=samples[0]))
    level = level.clip(*np.quantile(level, (_FLOOR, _CEILING)))
    around = smoothed(level, _PAUSE_FRAMES) + smoothed(level, _DIP_FRAMES)
    return earliest + int(around[earliest - first : latest - first].argmin())


def smoothed(values: Floats, frames: int) -> Floats:
    window = np.hanning(frames)
    return np.convolve(values, window / window.sum())[frames // 2 :][: len(values)]
