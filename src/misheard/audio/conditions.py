"""Hard listening conditions, made from clean speech: for training and for calibration."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import cast

import av
import numpy as np
import soxr

from misheard.audio.distort import coloured, convolved, noisy, some_noise, some_stretch, telephone
from misheard.audio.spectrum import FRAME_SAMPLES
from misheard.records import SAMPLE_RATE, Floats

CONDITIONS = ("babble", "crosstalk", "music", "room", "line", "noise")
_LINE_RATE = 8000
_CODECS = (("pcm_mulaw", 64_000), ("g723_1", 6300), ("libopus", 6000), ("libopus", 9000))
_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])


@dataclass(frozen=True)
class Surroundings:
    """`voice` gives somebody else's speech at each call. `noises` are recordings without speech."""

    voice: Callable[[], Floats]
    noises: Sequence[Floats]
    rng: np.random.Generator

    def worsened(self, samples: Floats, condition: str) -> Floats:
        """In one of `CONDITIONS`, at a random strength. One time in four a milder second one joins it."""
        samples = self._in(samples, condition, 0.0)
        if self.rng.random() < 0.25:
            samples = self._in(samples, self.rng.choice([c for c in CONDITIONS if c != condition]), 10.0)
        return (coloured(samples, self.rng) if self.rng.random() < 0.4 else samples).astype(np.float32)

    def _in(self, samples: Floats, condition: str, milder: float) -> Floats:
        rng, length = self.rng, len(samples)
        if condition == "line":
            return over_a_line(samples, rng)
        if condition == "room":
            far = in_a_room(samples, rng, rng.uniform(-12, 2) + milder)
            return noisy(far, some_noise(length, (), rng), rng.uniform(10, 35))
        if condition == "babble":
            other, decibels = self._voices(length, int(rng.integers(3, 9))), rng.uniform(0, 14)
        elif condition == "crosstalk":
            other, decibels = self._voices(length, 1), rng.uniform(3, 16)
        elif condition == "music":
            other, decibels = music(length, rng), rng.uniform(-3, 12)
        else:
            other, decibels = some_noise(length, self.noises, rng), rng.uniform(-3, 12)
        return noisy(samples, other, decibels + milder)

    def _voices(self, length: int, count: int) -> Floats:
        voices = (self.voice() for _ in range(count))
        return np.sum([some_stretch(one, length, self.rng) / (one.std() + 1e-6) for one in voices], axis=0)


def in_a_room(samples: Floats, rng: np.random.Generator, direct: float) -> Floats:
    """`direct` is how many decibels the direct sound lies above the echoes, in which high notes die sooner."""
    length = int(rng.uniform(0.3, 1.1) * SAMPLE_RATE)
    decay, hiss = np.exp(-6.9 * np.arange(length) / length), rng.standard_normal(length)
    low = np.convolve(hiss, np.ones(4) / 4, "same")
    echo = low * decay + (hiss - low) * decay ** rng.uniform(1, 2)
    echo[: int(rng.uniform(0.001, 0.015) * SAMPLE_RATE)] = 0
    echo *= 10 ** (-direct / 20) / np.linalg.norm(echo)
    echo[0] = 1
    return convolved(samples, echo)


def over_a_line(samples: Floats, rng: np.random.Generator) -> Floats:
    """Through a telephone's band and a thrifty codec, with packets lost in short bursts."""
    narrow = soxr.resample(telephone(samples, rng), SAMPLE_RATE, _LINE_RATE)
    coded = _coded(
        narrow * (rng.uniform(0.1, 1.3) / (np.abs(narrow).max() + 1e-6)), *_CODECS[rng.integers(len(_CODECS))]
    )
    received = np.pad(soxr.resample(coded, _LINE_RATE, SAMPLE_RATE), (0, len(samples)))[: len(samples)]
    packets = len(samples) // FRAME_SAMPLES
    for packet in np.flatnonzero(rng.random(packets) < rng.uniform(-0.02, 0.08)):
        received[packet * FRAME_SAMPLES : (packet + rng.choice([1, 1, 2, 3])) * FRAME_SAMPLES] = 0
    return received


def music(length: int, rng: np.random.Generator) -> Floats:
    """A bass, chords and a tune in one key, each on an instrument of its own, often over drums."""
    beat, key = int(SAMPLE_RATE * 60 / rng.uniform(70, 170)), rng.integers(12)
    mix = np.zeros(length + 4 * beat, np.float32)
    for octave, notes, span in (
        (3, 1, beat),
        (4, 3, beat * rng.choice([1, 2, 4])),
        (rng.choice([5, 6]), 1, beat // 2),
    ):
        time = np.arange(span + beat // 2, dtype=np.float32) / SAMPLE_RATE
        envelope = np.minimum(time / rng.uniform(0.003, 0.08), 1) * np.exp(-time * rng.uniform(0, 8))
        envelope *= np.minimum((time[-1] - time) / 0.05, 1) * rng.uniform(0.4, 1) / np.sqrt(notes)
        wavering = time + rng.uniform(0, 3e-4) * np.sin(2 * np.pi * rng.uniform(4, 7) * time)
        harmonics = np.arange(1, 11)
        strengths = rng.random(10) * harmonics ** -rng.uniform(0.5, 2)
        cycle = strengths @ np.sin(np.outer(harmonics, np.linspace(0, 2 * np.pi, 2048, endpoint=False)))
        for start in range(0, length, span):
            for degree in rng.integers(7) + 2 * np.arange(notes):
                hertz = 440 * 2 ** ((12 * (octave + degree // 7) + key + _SCALE[degree % 7] - 69) / 12)
                note = envelope * cycle[(wavering * hertz * 2048).astype(int) % 2048]
                mix[start : start + len(note)] += note[: len(mix) - start]
    for start in range(0, length, beat // 2) if rng.random() < 0.6 else ():
        hit = np.convolve(rng.standard_normal(beat // 2), np.hanning(rng.choice([3, 3, 8, 60])), "same")
        mix[start : start + len(hit)] += (
            hit / hit.std() * np.exp(-np.arange(len(hit)) / rng.uniform(200, 1200))
        )
    return in_a_room(mix[:length], rng, rng.uniform(-3, 10))


def _coded(samples: Floats, codec: str, bit_rate: int) -> Floats:
    """Encoded and decoded again, at the line's rate."""
    encoder, decoder = (
        cast(av.AudioCodecContext, av.CodecContext.create(codec, mode)) for mode in ("w", "r")
    )
    pcm = (np.clip(np.pad(samples, (0, 960 - len(samples) % 480)), -1, 1) * 32767).astype(np.int16)
    frame = av.AudioFrame.from_ndarray(pcm[None], "s16", "mono")
    frame.sample_rate = _LINE_RATE
    for side in (encoder, decoder):
        side.sample_rate, side.layout, side.bit_rate = _LINE_RATE, "mono", bit_rate
    encoder.format = "s16"
    resampler = av.AudioResampler("flt", "mono", _LINE_RATE)
    packets = [*encoder.encode(frame), *encoder.encode(None)]
    frames = [
        one for packet in packets for heard in decoder.decode(packet) for one in resampler.resample(heard)
    ]
    return np.concatenate([one.to_ndarray()[0] for one in frames])
