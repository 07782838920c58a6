"""Other rooms, lines and voices, for training and for calibration."""

from collections.abc import Sequence

import numpy as np
import soxr

from misheard.records import SAMPLE_RATE, Floats


def faster(samples: Floats, speed: float) -> Floats:
    """As on a tape, so the voice rises too."""
    return soxr.resample(samples, SAMPLE_RATE * speed, SAMPLE_RATE)


def telephone(samples: Floats, rng: np.random.Generator) -> Floats:
    spectrum = _spectrum(samples)
    hertz = np.linspace(0, SAMPLE_RATE / 2, len(spectrum))
    low, high = rng.uniform(20, 300), rng.uniform(3400, 4000)
    band = np.interp(hertz, [low / 2, low, high - 200, high], [0, 1, 1, 0])
    return _waveform(spectrum * band, len(samples))


def reverberant(samples: Floats, rng: np.random.Generator) -> Floats:
    length = int(rng.uniform(0.1, 0.6) * SAMPLE_RATE)
    echo = rng.standard_normal(length) * np.exp(-7 * np.arange(length) / length)
    echo *= rng.uniform(0.2, 1.0) / np.linalg.norm(echo)
    echo[0] = 1
    return convolved(samples, echo)


def convolved(samples: Floats, echo: np.ndarray) -> Floats:
    spectrum = _spectrum(np.pad(samples, (0, len(echo))))
    return _waveform(spectrum * np.fft.rfft(echo, 2 * len(spectrum) - 2), len(samples))


def coloured(samples: Floats, rng: np.random.Generator) -> Floats:
    """Through a microphone with an uneven response."""
    spectrum = _spectrum(samples)
    decibels = np.interp(np.linspace(0, 1, len(spectrum)) ** 0.5, np.linspace(0, 1, 7), rng.normal(0, 5, 7))
    return _waveform(spectrum * 10 ** (decibels / 20), len(samples))


def some_stretch(samples: Floats, length: int, rng: np.random.Generator) -> Floats:
    return np.take(samples, np.arange(length) + rng.integers(len(samples)), mode="wrap")


def some_noise(length: int, noises: Sequence[Floats], rng: np.random.Generator) -> Floats:
    """A stretch of one of `noises`, or of a hiss or rumble."""
    if noises and rng.random() < 0.8:
        return some_stretch(noises[int(rng.integers(len(noises)))], length, rng)
    spectrum = _spectrum(rng.standard_normal(length).astype(np.float32))
    return _waveform(spectrum * np.linspace(0.01, 1, len(spectrum)) ** -rng.random(), length)


def noisy(samples: Floats, noise: Floats, decibels: float) -> Floats:
    """`decibels` is how far the noise lies below the speech."""
    return samples + noise * np.float32(samples.std() / (noise.std() + 1e-4) * 10 ** (-decibels / 20))


def roughened(samples: Floats, noises: Sequence[Floats], rng: np.random.Generator) -> Floats:
    """A random room, microphone and noise."""
    if rng.random() < 0.35:
        samples = reverberant(samples, rng)
    if rng.random() < 0.6:
        samples = coloured(samples, rng)
    decibels = rng.uniform(3, 25) if rng.random() < 0.65 else rng.uniform(25, 50)
    return noisy(samples, some_noise(len(samples), noises, rng), decibels)


def _spectrum(samples: Floats) -> np.ndarray:
    # A length with only small factors keeps the transform quick.
    return np.fft.rfft(samples, -(-len(samples) // 8192) * 8192)


def _waveform(spectrum: np.ndarray, length: int) -> Floats:
    return np.fft.irfft(spectrum)[:length].astype(np.float32)
