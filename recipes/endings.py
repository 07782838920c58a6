"""Rebuild src/misheard/models/endings: python recipes/endings.py

An ending is the last second of what a Whisper's encoder makes of a whole window: two seconds of speech, then silence.
Every calibration depends on it, so its speech has a file of its own, `ending.opus`, in a synthetic voice.
"""

from pathlib import Path

import numpy as np

from misheard.acoustic.clip import MOST_FRAMES, Clip
from misheard.acoustic.encoder import PADDING_FRAMES, Encoder, ending_file
from misheard.acoustic.hub import PINNED
from misheard.acoustic.runtime import Runtime
from misheard.audio.decode import load_audio
from misheard.records import SAMPLE_RATE


def main() -> None:
    speech = Clip(load_audio(Path(__file__).with_name("ending.opus"))).samples[: 2 * SAMPLE_RATE]
    for name in (name for name in PINNED if "whisper" in name):
        np.save(ending_file(name), Encoder(name, Runtime()).run(speech, MOST_FRAMES)[-1][-PADDING_FRAMES:])


if __name__ == "__main__":
    main()
