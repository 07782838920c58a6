"""WAV files with one channel of 16-bit samples, which every speech toolkit reads."""

import wave
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from misheard.io.files import is_file
from misheard.records import Floats

_SAMPLE_BYTES = 2


@dataclass(frozen=True)
class WavShape:
    rate: int
    samples: int


def plain_wav_shape(path: Path) -> WavShape | None:
    """None for any other file, and for one whose header promises more than it holds."""
    if not is_file(str(path)):
        return None
    try:
        with wave.open(str(path)) as file:
            channels, width, rate, samples, *_ = file.getparams()
        is_whole = 0 < samples * width < path.stat().st_size
    except (wave.Error, EOFError, OSError, RuntimeError):
        return None
    return WavShape(rate, samples) if is_whole and (channels, width) == (1, _SAMPLE_BYTES) else None


def write_plain_wav(path: Path, samples: Floats, rate: int) -> WavShape:
    """Samples that came from such a file go back exactly as they were."""
    with path.open("wb") as raw, wave.open(raw, "wb") as file:
        file.setparams((1, _SAMPLE_BYTES, rate, 0, "NONE", ""))
        file.writeframes(np.clip(np.rint(samples * 32768), -32768, 32767).astype("<i2").tobytes())
    return WavShape(rate, len(samples))
