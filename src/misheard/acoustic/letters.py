"""A wav2vec2 CTC model: a posteriorgram over letters."""

from pathlib import Path
from typing import Any

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.acoustic.hub import Location, identify
from misheard.acoustic.runtime import Precision, Runtime
from misheard.acoustic.store import precision_at_hand, pretrained, read_json
from misheard.audio.spectrum import FRAME_SAMPLES, frame_count
from misheard.errors import ModelError
from misheard.lazy import lazy
from misheard.records import Floats, Posteriorgram

_OVERHANG = 80  # a frame sees 400 samples and moves on by 320


class LetterModel:
    """`precision` is that of its weights on the CPU."""

    def __init__(self, location: Location, runtime: Runtime, precision: Precision = "int8") -> None:
        self._location = location
        self._runtime = runtime
        self._precision = precision_at_hand(location, "wav2vec2", runtime.precision(precision))

    @lazy
    def id(self) -> str:
        return identify(self._location, "letters", "lm_head.weight")

    @lazy
    def folder(self) -> Path:
        return pretrained(self._location, "wav2vec2", self._precision)

    @lazy
    def _config(self) -> dict[str, Any]:
        config = read_json(self.folder / "config.json")
        if np.prod(config["conv_stride"]) != FRAME_SAMPLES:
            raise ModelError(f"{self._location}: its frames are not 20 ms; give --model a standard wav2vec2")
        return config

    @lazy
    def labels(self) -> tuple[str, ...]:
        """In lower case. `|` stands between words."""
        letters = {index: letter.lower() for letter, index in read_json(self.folder / "vocab.json").items()}
        return tuple(letters.get(index, f"<{index}>") for index in range(self._config["vocab_size"]))

    @lazy
    def _session(self) -> Any:
        return self._runtime.session(self.folder / "letters.onnx", self._precision)

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        def hear() -> Posteriorgram:
            samples = clip.samples
            log_probs = self._runtime.remembered(self.folder.name, samples, lambda: self._log_probs(samples))
            return Posteriorgram(log_probs, self.labels, silence=self._config["pad_token_id"], ctc=True)

        return clip.once(self, hear)

    def _log_probs(self, samples: Floats) -> Floats:
        short = frame_count(len(samples)) * FRAME_SAMPLES - len(samples)
        padded = np.pad(samples / (samples.std() + 1e-7), (_OVERHANG // 2, _OVERHANG // 2 + short))
        return self._session.run(None, {"samples": padded[:, None]})[0]
