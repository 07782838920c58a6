"""Chunks of any size and rate to 16 kHz samples, the same however they were cut."""

import numpy as np
import soxr
from numpy.typing import ArrayLike

from misheard.errors import InputError, UsageError
from misheard.records import SAMPLE_RATE, Floats

Chunk = bytes | bytearray | memoryview | ArrayLike


class Resampled:
    def __init__(self, sample_rate: int) -> None:
        if not 1000 <= sample_rate <= 1_000_000:
            raise UsageError(f"the sample rate is {sample_rate}; give it in Hz, such as 16000")
        self._resampler = (
            soxr.ResampleStream(sample_rate, SAMPLE_RATE, 1) if sample_rate != SAMPLE_RATE else None
        )
        self._block = int(sample_rate) // 50
        self._odd_byte = b""
        self._held = np.empty(0, np.float32)

    def take(self, chunk: Chunk) -> Floats:
        samples = self._as_samples(chunk)
        if self._resampler is None:
            return samples
        # The resampler always gets blocks of one size, so that the chunks' sizes cannot show in its output.
        samples = np.concatenate([self._held, samples])
        whole = len(samples) - len(samples) % self._block
        self._held = samples[whole:].copy()
        blocks = samples[:whole].reshape(-1, self._block)
        return np.concatenate([self._held[:0], *map(self._resampler.resample_chunk, blocks)])

    def rest(self) -> Floats:
        return self._resampler.resample_chunk(self._held, last=True) if self._resampler else self._held

    def _as_samples(self, chunk: Chunk) -> Floats:
        if isinstance(chunk, bytes | bytearray | memoryview):
            data = self._odd_byte + bytes(chunk)
            self._odd_byte = data[len(data) - len(data) % 2 :]
            chunk = np.frombuffer(data, "<i2", len(data) // 2)
        samples = np.asarray(chunk)
        if samples.shape[1:] not in ((), (1,)) or not (
            samples.dtype.kind == "f" or samples.dtype == np.int16
        ):
            raise UsageError("a chunk is mono audio; give 16-bit PCM bytes, or an array of int16 or floats")
        if not np.isfinite(samples).all():
            raise InputError("the stream has NaN or infinite samples; check what produces it")
        return samples.ravel().astype(np.float32) / np.float32(32768 if samples.dtype == np.int16 else 1)
