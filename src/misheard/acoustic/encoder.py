"""Whisper's encoder, run on a clip's own length."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from misheard.acoustic.clip import MOST_FRAMES, Clip
from misheard.acoustic.hub import PINNED, WHISPER_BASE, Location, identify
from misheard.acoustic.runtime import Precision, Runtime
from misheard.acoustic.store import SHIPPED, pretrained, read_json
from misheard.audio.spectrum import FRAME_SAMPLES, log_mel
from misheard.lazy import lazy
from misheard.records import Floats

PADDING_FRAMES = 50  # Whisper takes silence as the sign that speech has ended


def ending_file(name: str) -> Path:
    return SHIPPED / "endings" / f"{name.rpartition('/')[2]}.npy"


class Encoder:
    """Only the pinned models are known to bear a short window, so any other gets all 30 s."""

    def __init__(self, location: Location, runtime: Runtime) -> None:
        self.runtime = runtime
        self._location = location

    @lazy
    def id(self) -> str:
        # Fine-tuning often leaves the encoder as it was.
        halves = (f"model.{half}.layer_norm.weight" for half in ("encoder", "decoder"))
        return identify(self._location, "whisper", *halves)

    @lazy
    def precision(self) -> Precision:
        """Whisper base keeps the eight bits that stored calibrations were fitted on."""
        return self.runtime.precision("int8" if self.id == WHISPER_BASE else "int7")

    @lazy
    def folder(self) -> Path:
        return pretrained(self._location, "whisper", self.precision)

    @lazy
    def config(self) -> dict[str, Any]:
        return read_json(self.folder / "config.json")

    def layers(self, clip: Clip) -> list[Floats]:
        """Each layer's output: (frames and some padding, width)."""

        def encode() -> list[Floats]:
            layers = self.run(clip.samples, self.frames(clip))
            self._halved(clip, lambda: layers)  # so that it is shelved, and a decoder needs no second pass
            return layers

        return clip.once(self, encode)

    def output(self, clip: Clip) -> NDArray[np.float16]:
        """The last layer. Half precision halves the cache. It is used without one too, so that no result changes."""
        return self.runtime.remembered(
            self.folder.name, clip.samples, lambda: self._halved(clip, lambda: self.layers(clip))
        )

    def _halved(self, clip: Clip, layers: Callable[[], list[Floats]]) -> NDArray[np.float16]:
        return clip.once((self, "output"), lambda: layers()[-1].astype(np.float16))

    def frames(self, clip: Clip) -> int:
        return min(clip.frames + PADDING_FRAMES, MOST_FRAMES) if self.id in PINNED else MOST_FRAMES

    def run(self, samples: Floats, frames: int) -> list[Floats]:
        """On levelled samples, followed by silence up to `frames`."""
        padded = np.pad(samples, (0, frames * FRAME_SAMPLES - len(samples)))
        return self._session.run(None, {"mel": log_mel(padded, self.config["num_mel_bins"])})

    def completed(self, encoded: Floats) -> Floats:
        """A short window's last layer, followed by the last second of a whole window.

        The decoder learned to stop on seeing the silence at the end of its 30 s. Without it, it starts the
        text again in one clip out of seven. Any speech's ending serves, though that of a noise does not.
        """
        is_short = len(encoded) <= MOST_FRAMES - PADDING_FRAMES
        return np.concatenate([encoded, self._ending]) if is_short else encoded

    @lazy
    def _ending(self) -> Floats:
        return np.load(ending_file(self.id))

    @lazy
    def _session(self) -> Any:
        return self.runtime.session(self.folder / "encoder.onnx", self.precision)


def stacked(layers: Sequence[Floats], numbers: Sequence[int], frames: int) -> Floats:
    """The phone network's input: the layers with these numbers, counting from 1, side by side."""
    return np.concatenate([layers[number - 1][:frames] for number in numbers], axis=1)
