"""The letter head: one small network on Whisper's encoder that hears any language in the letters a to z."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.acoustic.encoder import Encoder, stacked
from misheard.acoustic.store import SHIPPED, built_once, read_json, read_weights
from misheard.io.files import atomic_path, read_bytes, write_text
from misheard.lazy import lazy
from misheard.records import Floats, Posteriorgram
from misheard.text.plain_letters import ALPHABET

FOLDER = SHIPPED / "any"
LABELS = ("<blank>", "|", *ALPHABET)
ENGLISH_FOLDER, ENGLISH_LABELS = SHIPPED / "en" / "head", (*LABELS, "'")
LAYERS = (4, 5, 6)
_CARD_FILE, WEIGHTS_FILE = "head.json", "head.safetensors"


def with_language(features: np.ndarray, language: str, taught: Sequence[str]) -> np.ndarray:
    """Spelling differs by language, so each that the head was `taught` has an input. Any other sets none."""
    flags = np.array([language == one for one in taught], features.dtype)
    return np.hstack([features, np.broadcast_to(flags, (len(features), len(flags)))])


def write_head(folder: Path, minutes: Mapping[str, float], weights: Mapping[str, Floats]) -> None:
    """`minutes` has the real speech of each language that was taught, in the order of their inputs."""
    from safetensors.numpy import save

    with atomic_path(folder / WEIGHTS_FILE) as scratch:
        scratch.write_bytes(save({name: array.astype(np.float16) for name, array in weights.items()}))
    write_text(folder / _CARD_FILE, json.dumps({"minutes": minutes}, indent=1) + "\n")


class LetterHead:
    def __init__(self, encoder: Encoder, folder: Path = FOLDER, labels: tuple[str, ...] = LABELS) -> None:
        self._encoder, self._folder, self.labels = encoder, folder, labels
        self._precision = encoder.runtime.precision("int7")

    @lazy
    def id(self) -> str:
        return f"head-{hashlib.sha256(read_bytes(self._folder / WEIGHTS_FILE)).hexdigest()[:12]}"

    @lazy
    def minutes(self) -> dict[str, float]:
        """Of real speech, for each language that it was taught. 0 if it heard only a synthetic voice."""
        return read_json(self._folder / _CARD_FILE)["minutes"]

    def posteriorgram(self, clip: Clip, language: str) -> Posteriorgram:
        def log_probs() -> Floats:
            features = stacked(self._encoder.layers(clip), LAYERS, clip.frames)
            return self._session.run(
                None, {"features": with_language(features, language, list(self.minutes))}
            )[0]

        def hear() -> Posteriorgram:
            name = f"{self.id}-{self._precision}-{language}"
            return Posteriorgram(
                self._encoder.runtime.remembered(name, clip.samples, log_probs), self.labels, ctc=True
            )

        return clip.once((self, language), hear)

    @lazy
    def _session(self) -> Any:
        folder = built_once(f"{self.id}-{self._precision}", self._convert)
        return self._encoder.runtime.session(folder / "phones.onnx", self._precision)

    def _convert(self, folder: Path) -> None:
        from misheard.acoustic.convert.phones import convert_phone_network

        convert_phone_network(read_weights(self._folder / WEIGHTS_FILE), folder, self._precision)


@dataclass(frozen=True, eq=False)
class HeadInLanguage:
    """The head as the frames of one language."""

    head: LetterHead
    language: str

    @property
    def labels(self) -> tuple[str, ...]:
        return self.head.labels

    @property
    def id(self) -> str:
        return self.head.id

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        return self.head.posteriorgram(clip, self.language)
