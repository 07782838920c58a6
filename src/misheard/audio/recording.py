"""Decoded audio of any length."""

import weakref
from tempfile import SpooledTemporaryFile
from threading import Lock

import numpy as np

from misheard.errors import InputError
from misheard.records import SAMPLE_RATE, Floats, Seconds

_SAMPLE_BYTES = 4
_IN_MEMORY: Seconds = 300


class Recording:
    """Mono 16 kHz samples, read by slicing. A long one lives in a temporary file, so memory stays flat.

    `start` is the time of its first sample in the file that it came from. `channels` is how many were mixed.
    `rate` is another only in one that was loaded to be copied, not heard.
    """

    def __init__(self, name: str, start: Seconds = 0.0) -> None:
        self.name = name
        self.start = start
        self.channels = 1
        self.rate = SAMPLE_RATE
        self.warnings: list[str] = []
        self._length = 0
        self._reading = Lock()
        self._store = SpooledTemporaryFile(int(_IN_MEMORY * SAMPLE_RATE) * _SAMPLE_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._store.close)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, span: slice) -> Floats:
        start, stop, _ = span.indices(self._length)
        with self._reading:
            self._store.seek(start * _SAMPLE_BYTES)
            return np.frombuffer(self._store.read(max(stop - start, 0) * _SAMPLE_BYTES), np.float32)

    @property
    def duration(self) -> Seconds:
        return self._length / self.rate

    def append(self, samples: Floats) -> None:
        try:
            self._store.seek(0, 2)
            self._store.write(samples.tobytes())
        except OSError as error:
            raise InputError(
                f"{self.name}: cannot be unpacked ({error.strerror}); free some space in the temporary folder"
            ) from None
        self._length += len(samples)

    def warn(self, cause: str) -> None:
        if cause not in self.warnings:
            self.warnings.append(cause)
