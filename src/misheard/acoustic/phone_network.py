"""The phone network, and the folder that holds one."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.acoustic.encoder import Encoder, stacked
from misheard.acoustic.store import built_once, read_json, read_weights
from misheard.errors import ModelError
from misheard.io.files import atomic_path, read_bytes, write_text
from misheard.lazy import lazy
from misheard.records import Floats, Posteriorgram

MODEL_FORMAT = 1
SILENCE = "SIL"
CARD_FILE, WEIGHTS_FILE, LEXICON_FILE = "model.json", "phones.safetensors", "lexicon.txt"


@dataclass(frozen=True, kw_only=True)
class ModelCard:
    """`labels` start with silence. `layers` are the layers of `encoder` that the network reads."""

    language: str
    labels: tuple[str, ...]
    log_priors: tuple[float, ...]
    encoder: str
    layers: tuple[int, ...]
    held_out: Mapping[str, float]

    def posteriorgram(self, log_probs: Floats) -> Posteriorgram:
        return Posteriorgram(log_probs, self.labels, log_priors=np.array(self.log_priors, np.float32))


def read_card(folder: Path) -> ModelCard:
    path = folder / CARD_FILE
    fields = read_json(path)
    version = fields.pop("format", None)
    if version != MODEL_FORMAT:
        raise ModelError(f"{path}: has model format {version}; upgrade misheard, or train the model again")
    try:
        fields.update({key: tuple(fields[key]) for key in ("labels", "log_priors", "layers")})
        return ModelCard(**fields)
    except (KeyError, TypeError):
        raise ModelError(f"{path}: is incomplete; restore it, or train the model again") from None


def write_model(folder: Path, card: ModelCard, weights: Mapping[str, Floats]) -> None:
    from safetensors.numpy import save

    with atomic_path(folder / WEIGHTS_FILE) as scratch:
        scratch.write_bytes(save({name: array.astype(np.float16) for name, array in weights.items()}))
    # The card goes last: it is what makes the folder a model.
    write_text(folder / CARD_FILE, json.dumps({"format": MODEL_FORMAT} | asdict(card), indent=1) + "\n")


class PhoneNetwork:
    """`id` names these very weights, so that a calibration can be tied to them."""

    def __init__(self, folder: Path, encoder: Encoder) -> None:
        self.folder = folder
        self.card = read_card(folder)
        self.labels = self.card.labels
        self.id = f"phones-{hashlib.sha256(read_bytes(folder / WEIGHTS_FILE)).hexdigest()[:12]}"
        self._encoder, self._runtime = encoder, encoder.runtime
        self._precision = self._runtime.precision()

    @lazy
    def _session(self) -> Any:
        folder = built_once(f"{self.id}-{self._precision}", self._convert)
        return self._runtime.session(folder / "phones.onnx", self._precision)

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        def hear() -> Posteriorgram:
            name = f"{self.id}-{self._precision}"
            return self.card.posteriorgram(
                self._runtime.remembered(name, clip.samples, lambda: self._log_probs(clip))
            )

        return clip.once(self, hear)

    def _log_probs(self, clip: Clip) -> Floats:
        features = stacked(self._encoder.layers(clip), self.card.layers, clip.frames)
        (wanted,) = self._session.get_inputs()
        if features.shape[1] != wanted.shape[1]:
            raise ModelError(f"{self.folder}: was trained on {self.card.encoder}; give --model that encoder")
        return self._session.run(None, {"features": features})[0]

    def _convert(self, folder: Path) -> None:
        from misheard.acoustic.convert.phones import convert_phone_network

        try:
            convert_phone_network(read_weights(self.folder / WEIGHTS_FILE), folder, self._precision)
        except KeyError as error:
            raise ModelError(f"{self.folder / WEIGHTS_FILE}: has no {error}; train the model again") from None
