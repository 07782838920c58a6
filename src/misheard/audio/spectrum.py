"""Level and spectrum, as the networks expect them."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from misheard.records import SAMPLE_RATE, Floats

FRAME_SAMPLES = 320
"""Samples in one 20 ms frame of a posteriorgram."""

_WINDOW, _HOP = 400, 160
_LOUD = 0.3
_MOST_GAIN = 3000


def frame_count(samples: int) -> int:
    return -(-samples // FRAME_SAMPLES)


def levelled(samples: Floats) -> Floats:
    """Without DC offset and at one loudness, so that neither changes a result."""
    centred = samples - samples.mean()
    loud = float(np.quantile(np.abs(centred[::3]), 0.999))
    return centred * np.float32(_LOUD / max(loud, _LOUD / _MOST_GAIN))


def framed(samples: Floats) -> Floats:
    """(frames, samples in each). Silence fills the last."""
    return np.pad(samples, (0, -len(samples) % FRAME_SAMPLES)).reshape(-1, FRAME_SAMPLES)


def frame_decibels(samples: Floats) -> Floats:
    return 10 * np.log10(np.square(framed(samples)).mean(axis=1) + 1e-10)


def log_mel(samples: Floats, bands: int = 80) -> Floats:
    """Whisper's input: (len(samples) // 160, bands), with row t centred on sample 160 t."""
    padded = np.pad(samples, _WINDOW // 2, "reflect")
    window = np.hanning(_WINDOW + 1)[:-1].astype(np.float32)
    spectrum = np.fft.rfft(sliding_window_view(padded, _WINDOW)[::_HOP][:-1] * window)
    # In single precision the last digit depends on BLAS's threads, and the int8 networks magnify it.
    power = (spectrum.real**2 + spectrum.imag**2).astype(np.float64) @ _mel_filters(bands)
    mel = np.log10(np.maximum(power.astype(np.float32), 1e-10))
    return (np.maximum(mel, mel.max() - 8) + 4) / 4


@cache
def _mel_filters(bands: int) -> Floats:
    """(bins, bands) triangles of equal area on Slaney's scale: linear to 1 kHz (15 mels), then logarithmic."""
    step = np.log(6.4) / 27
    mels = np.linspace(0, 15 + np.log(SAMPLE_RATE / 2000) / step, bands + 2)
    edges = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp(step * (mels - 15)))
    hertz = np.fft.rfftfreq(_WINDOW, 1 / SAMPLE_RATE)
    triangles = [np.interp(hertz, edges[band : band + 3], [0, 1, 0]) for band in range(bands)]
    return (np.transpose(triangles) * 2 / (edges[2:] - edges[:-2])).astype(np.float32)
