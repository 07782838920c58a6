"""Whisper's encoder, run on a clip's own length."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import Source, built_once, fingerprint, pretrained, read_json
from misheard.audio.decode import load_audio
from misheard.audio.spectrum import FRAME_SAMPLES, frame_count, levelled, log_mel
from misheard.lazy import lazy
from misheard.records import SAMPLE_RATE, Floats

DEFAULT_WHISPER = "openai/whisper-base"
DEMO_RECORDING = Path(__file__).parents[1] / "demo" / "weather.opus"
MOST_FRAMES = 1500
_DEFAULT_FINGERPRINT = "e71eaf6ab280d83f"
_PADDING_FRAMES = 50  # Whisper takes silence as the sign that speech has ended


class Encoder:
    """Only the default model is known to bear a short window, so any other gets all 30 s."""

    def __init__(self, source: Source, runtime: Runtime) -> None:
        self._source = source
        self._runtime = runtime

    @lazy
    def is_default(self) -> bool:
        """Whether these are the weights that phone networks are trained on."""
        if isinstance(self._source, str):
            return self._source == DEFAULT_WHISPER
        return fingerprint(self._source, "model.encoder.layer_norm.weight") == _DEFAULT_FINGERPRINT

    @lazy
    def folder(self) -> Path:
        return pretrained(self._source, "whisper")

    @lazy
    def config(self) -> dict[str, Any]:
        return read_json(self.folder / "config.json")

    @lazy
    def _session(self) -> Any:
        return self._runtime.session(self.folder / "encoder.onnx")

    def layers(self, samples: Floats) -> list[Floats]:
        """Each layer's output, (frames and some padding, width), for at most 30 s of levelled samples."""
        frames = min(
            frame_count(len(samples)) + (_PADDING_FRAMES if self.is_default else MOST_FRAMES), MOST_FRAMES
        )
        return self._run(samples, frames)

    def completed(self, encoded: Floats) -> Floats:
        """A short window's last layer, followed by the last second of a whole window.

        The decoder learned to stop on seeing the silence at the end of its 30 s. Without it, it starts the
        text again in one clip out of seven. Any speech's ending serves, though that of a noise does not.
        """
        is_short = len(encoded) <= MOST_FRAMES - _PADDING_FRAMES
        return np.concatenate([encoded, self._ending]) if is_short else encoded

    @lazy
    def _ending(self) -> Floats:
        def build(folder: Path) -> None:
            speech = levelled(load_audio(DEMO_RECORDING)[:])[: 2 * SAMPLE_RATE]
            np.save(folder / "ending.npy", self._run(speech, MOST_FRAMES)[-1][-_PADDING_FRAMES:])

        return np.load(built_once(f"{self.folder.name}-ending", build) / "ending.npy")

    def _run(self, samples: Floats, frames: int) -> list[Floats]:
        padded = np.pad(samples, (0, frames * FRAME_SAMPLES - len(samples)))
        return self._session.run(None, {"mel": log_mel(padded, self.config["num_mel_bins"])})


def stacked(layers: Sequence[Floats], numbers: Sequence[int], frames: int) -> Floats:
    """The phone network's input: the layers with these numbers, counting from 1, side by side."""
    return np.concatenate([layers[number - 1][:frames] for number in numbers], axis=1)
