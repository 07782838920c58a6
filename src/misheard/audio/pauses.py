"""Where speech is likely to pause, by its level alone. No network is needed."""

import numpy as np

from misheard.audio.recording import Recording
from misheard.audio.spectrum import FRAME_SAMPLES, framed
from misheard.records import Floats

_LULL_FRAMES, _MARGIN_FRAMES = 30, 50
_FLOOR, _CEILING = 0.2, 0.9  # quantiles of the level; a dropout is no better than a pause
_HUM_BINS = 3  # of 50 Hz


def quietest(audio: Recording | Floats, earliest: int, latest: int) -> int:
    """The frame `earliest <= t < latest` that is deepest in a lull."""
    first = max(earliest - _MARGIN_FRAMES, 0)
    frames = framed(audio[first * FRAME_SAMPLES : (latest + _MARGIN_FRAMES) * FRAME_SAMPLES])
    spectrum = np.fft.rfft(frames * np.hanning(FRAME_SAMPLES))[:, _HUM_BINS:]
    level = np.log((spectrum.real**2 + spectrum.imag**2).sum(axis=1) + 1e-10)
    around = smoothed(level.clip(*np.quantile(level, (_FLOOR, _CEILING))), _LULL_FRAMES)[earliest - first :]
    deepest = np.flatnonzero(around[: latest - earliest] <= around[: latest - earliest].min() + 1e-6)
    # A long pause is flat, and its middle is the farthest from any word.
    widest = max(np.split(deepest, np.flatnonzero(np.diff(deepest) > 1) + 1), key=len)
    return earliest + int(widest[len(widest) // 2])


def smoothed(values: Floats, frames: int) -> Floats:
    window = np.hanning(frames)
    return np.convolve(values, window / window.sum())[frames // 2 :][: len(values)]
