"""All the networks for one language, and what they make of a clip."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from misheard.acoustic.decoder import Decoder, Decoding
from misheard.acoustic.encoder import DEFAULT_WHISPER, MOST_FRAMES, Encoder
from misheard.acoustic.letters import DEFAULT_LETTERS, LetterModel
from misheard.acoustic.phone_network import CARD_FILE, PhoneNetwork
from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import read_json
from misheard.audio.recording import Recording
from misheard.audio.spectrum import FRAME_SAMPLES, frame_count, levelled
from misheard.errors import ModelError
from misheard.lazy import lazy
from misheard.records import Floats, Posteriorgram

SHIPPED = Path(__file__).parents[1] / "models"
_WHISPER_NAME = re.compile(r"(?:openai/)?(whisper-[\w.-]+)")
_WINDOW_FRAMES, _CONTEXT_FRAMES = 750, 50


def find_parts(folder: Path) -> dict[str, Path]:
    """The models in `folder` or directly below it, by kind: `phones`, `whisper`, `wav2vec2`."""
    if not folder.is_dir():
        raise ModelError(f"{folder}: is not a folder; give --model a folder that holds a model")
    parts: dict[str, Path] = {}
    for place in [folder, *sorted(folder.iterdir())]:
        if (place / CARD_FILE).is_file():
            parts.setdefault("phones", place)
        elif (place / "config.json").is_file():
            kind = read_json(place / "config.json").get("model_type")
            if kind not in ("whisper", "wav2vec2"):
                raise ModelError(f"{place}: holds a {kind} model; give --model a Whisper or wav2vec2 one")
            parts.setdefault(kind, place)
    if not parts:
        raise ModelError(f"{folder}: holds no model; give --model one from `misheard train` or Hugging Face")
    return parts


class AcousticModel:
    """`folder` replaces whichever parts it holds. A part that the language lacks is None.

    A Whisper other than the default becomes the `proposer` of transcriptions, and judges nothing.
    Networks are fetched and loaded when first used, so an unused one costs nothing.
    """

    def __init__(
        self, folder: str | Path | None = None, language: str | None = None, runtime: Runtime | None = None
    ) -> None:
        self.runtime = runtime = runtime or Runtime()
        named = _WHISPER_NAME.fullmatch(str(folder)) if folder and not Path(folder).is_dir() else None
        parts = find_parts(Path(folder)) if folder and not named else {}
        self.language = language or "en"
        if "phones" not in parts and self.language in shipped_languages():
            parts["phones"] = SHIPPED / self.language
        self.network = PhoneNetwork(parts["phones"], runtime) if "phones" in parts else None
        if self.network:
            self.language = self.network.card.language
            if language not in (None, self.language):
                raise ModelError(f"{folder}: is a model for {self.language}, not {language}; drop --language")
        letters = parts.get("wav2vec2", DEFAULT_LETTERS if self.language == "en" else None)
        self.letters = LetterModel(letters, runtime) if letters else None
        if not self.network and not self.letters:
            raise ModelError(
                f"no model for the language {language!r} is included (only {', '.join(shipped_languages())}); "
                "give --model one from `misheard train`, or a wav2vec2 CTC model"
            )
        chosen = Encoder(f"openai/{named[1]}" if named else parts.get("whisper", DEFAULT_WHISPER), runtime)
        self.encoder = chosen if chosen.is_default else Encoder(DEFAULT_WHISPER, runtime)
        self.decoder = Decoder(self.encoder, self.language, runtime)
        self.proposer = None if chosen.is_default else Decoder(chosen, self.language, runtime)

    @lazy
    def id(self) -> str:
        """Names the networks whose outputs a calibration reads."""
        own_letters = self.letters and not self.letters.is_default
        names = [self.network and self.network.id, own_letters and self.letters and self.letters.id]
        return "+".join(name for name in names if name) or DEFAULT_LETTERS

    @property
    def is_default(self) -> bool:
        english = self.network is not None and self.network.folder == SHIPPED / "en"
        return english and self.letters is not None and self.letters.is_default and not self.proposer

    def hear(self, samples: Floats) -> "Hearing":
        """At most 30 s of mono 16 kHz audio."""
        if frame_count(len(samples)) > MOST_FRAMES:
            raise ValueError("a clip is at most 30 s; use `posteriorgram` for longer audio")
        return Hearing(self, levelled(samples))

    def posteriorgram(self, audio: Recording | Floats, *, letters: bool = False) -> Posteriorgram:
        """Phones, or letters, for audio of any length. Long audio is heard in overlapping windows."""

        def window(start: int, end: int) -> Posteriorgram:
            hearing = self.hear(audio[start * FRAME_SAMPLES : end * FRAME_SAMPLES])
            return hearing.letters if letters else hearing.phones

        frames = frame_count(len(audio))
        if frames <= MOST_FRAMES:
            return window(0, frames)
        parts = []
        for start in range(0, frames, _WINDOW_FRAMES):
            lead = min(start, _CONTEXT_FRAMES)
            heard = window(start - lead, start + _WINDOW_FRAMES + _CONTEXT_FRAMES)
            parts.append(heard.log_probs[lead : lead + _WINDOW_FRAMES])
        return replace(heard, log_probs=np.concatenate(parts))


def shipped_languages() -> list[str]:
    return sorted(card.parent.name for card in SHIPPED.glob(f"*/{CARD_FILE}"))


@dataclass(frozen=True, eq=False)
class Hearing:
    """One clip. Each opinion is computed when first asked for, and the encoder runs once for them all."""

    model: AcousticModel
    samples: Floats

    @lazy
    def phones(self) -> Posteriorgram:
        network = self.model.network
        if network is None:
            raise ModelError(
                "this needs phones, and the model has none; give --model one from `misheard train`"
            )

        def compute() -> Floats:
            return network.log_probs(self._layers, frame_count(len(self.samples)))

        return network.card.posteriorgram(self.model.runtime.remembered(network.id, self.samples, compute))

    @lazy
    def letters(self) -> Posteriorgram:
        if self.model.letters is None:
            raise ModelError(
                f"there is no letter model for {self.model.language}; give --model a wav2vec2 one"
            )
        return self.model.letters.posteriorgram(self.samples)

    @lazy
    def decoding(self) -> Decoding:
        return self._decoding(self.model.decoder, lambda: self._layers)

    def proposal(self, draft: str) -> str:
        """The transcription of the best Whisper at hand. A `draft` only makes it quicker."""
        proposer = self.model.proposer
        decoding = (
            self._decoding(proposer, lambda: proposer.encoder.layers(self.samples))
            if proposer
            else self.decoding
        )
        return decoding.transcribe(draft)

    def _decoding(self, decoder: Decoder, layers: Callable[[], list[Floats]]) -> Decoding:
        # Half precision halves the cache. It is used without one too, so that a cache changes no result.
        encoded = self.model.runtime.remembered(
            decoder.encoder.folder.name, self.samples, lambda: layers()[-1].astype(np.float16)
        )
        return decoder.start(encoded.astype(np.float32))

    @lazy
    def _layers(self) -> list[Floats]:
        return self.model.encoder.layers(self.samples)
