"""Short parts of recordings, asked for in any order, and as files that a browser plays."""

import io
import wave
from collections import OrderedDict
from pathlib import Path
from threading import Lock

import av
import numpy as np

from misheard.audio.decode import load_audio
from misheard.audio.recording import Recording
from misheard.io.parquet import opened_recording
from misheard.records import SAMPLE_RATE, Floats, Seconds

_SEEKABLE = (b"RIFF", b"fLaC", b"NIST", b"FORM", b"riff")
_NEAR_THE_START: Seconds = 30
_KEPT_RECORDINGS = 4


class Excerpts:
    """A compressed file has exact times only if it is decoded from its start, so the last few are kept decoded."""

    def __init__(self) -> None:
        self._decoded: OrderedDict[tuple[Path, int | None, int | None], Recording] = OrderedDict()
        self._lock = Lock()

    def read(
        self, path: Path, start: Seconds, end: Seconds, channel: int | None = None, track: int | None = None
    ) -> Floats:
        if start < _NEAR_THE_START or _is_seekable(path):
            return load_audio(path, offset=start, duration=end - start, channel=channel, track=track)[:]
        with self._lock:
            key = path, channel, track
            whole = self._decoded.pop(key, None) or load_audio(path, channel=channel, track=track)
            self._decoded[key] = whole
            if len(self._decoded) > _KEPT_RECORDINGS:
                self._decoded.popitem(last=False)
            return whole[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)]


def _is_seekable(path: Path) -> bool:
    with opened_recording(path) as file:
        return file.read(4) in _SEEKABLE


def as_wav(samples: Floats) -> bytes:
    data = io.BytesIO()
    with wave.open(data, "wb") as file:
        file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
        file.writeframes((_audible(samples) * 32767).astype("<i2").tobytes())
    return data.getvalue()


def as_mp3(samples: Floats) -> bytes:
    """The one compressed format that every browser plays."""
    data = io.BytesIO()
    with av.open(data, "w", format="mp3") as file:
        stream = file.add_stream("libmp3lame", rate=SAMPLE_RATE, layout="mono")
        stream.bit_rate = 40_000
        frame = av.AudioFrame.from_ndarray(_audible(samples)[None], format="fltp", layout="mono")
        frame.sample_rate = SAMPLE_RATE
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return data.getvalue()


def _audible(samples: Floats) -> Floats:
    """At one level, since doubts come from recordings of any loudness. Near silence stays quiet."""
    if not len(samples):
        return np.zeros(1, np.float32)
    centred = samples - samples.mean()
    return (centred * (0.8 / max(float(np.abs(centred).max()), 0.02))).astype(np.float32)
