"""A wav2vec2 CTC model: a posteriorgram over letters."""

from pathlib import Path
from typing import Any

import numpy as np

from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import Source, fingerprint, pretrained, read_json
from misheard.audio.spectrum import FRAME_SAMPLES, frame_count
from misheard.errors import ModelError
from misheard.lazy import lazy
from misheard.records import Floats, Posteriorgram

DEFAULT_LETTERS = "facebook/wav2vec2-base-960h"
_DEFAULT_ID = "letters-9c995e615c9d7732"
_OVERHANG = 80  # a frame sees 400 samples and moves on by 320


class LetterModel:
    def __init__(self, source: Source, runtime: Runtime) -> None:
        self._source = source
        self._runtime = runtime

    @lazy
    def id(self) -> str:
        if isinstance(self._source, str):
            return _DEFAULT_ID
        return f"letters-{fingerprint(self._source, 'lm_head.weight')}"

    @property
    def is_default(self) -> bool:
        return self.id == _DEFAULT_ID

    @lazy
    def folder(self) -> Path:
        return pretrained(self._source, "wav2vec2")

    @lazy
    def _config(self) -> dict[str, Any]:
        config = read_json(self.folder / "config.json")
        if np.prod(config["conv_stride"]) != FRAME_SAMPLES:
            raise ModelError(f"{self._source}: its frames are not 20 ms; give --model a standard wav2vec2")
        return config

    @lazy
    def labels(self) -> tuple[str, ...]:
        """In lower case. `|` stands between words."""
        letters = {index: letter.lower() for letter, index in read_json(self.folder / "vocab.json").items()}
        return tuple(letters.get(index, f"<{index}>") for index in range(self._config["vocab_size"]))

    @lazy
    def _session(self) -> Any:
        return self._runtime.session(self.folder / "letters.onnx")

    def posteriorgram(self, samples: Floats) -> Posteriorgram:
        log_probs = self._runtime.remembered(self.folder.name, samples, lambda: self._log_probs(samples))
        return Posteriorgram(log_probs, self.labels, silence=self._config["pad_token_id"], ctc=True)

    def _log_probs(self, samples: Floats) -> Floats:
        short = frame_count(len(samples)) * FRAME_SAMPLES - len(samples)
        padded = np.pad(samples / (samples.std() + 1e-7), (_OVERHANG // 2, _OVERHANG // 2 + short))
        return self._session.run(None, {"samples": padded[:, None]})[0]
