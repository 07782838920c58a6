"""The networks at hand for one language: the shipped ones, and those that the user brings."""

import re
from pathlib import Path

from misheard.acoustic.decoder import Decoder
from misheard.acoustic.encoder import Encoder
from misheard.acoustic.hub import PINNED, WAV2VEC2_BASE, WHISPER_BASE, WHISPER_SMALL, Location
from misheard.acoustic.letters import LetterModel
from misheard.acoustic.phone_network import CARD_FILE, PhoneNetwork
from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import SHIPPED, read_json
from misheard.errors import ModelError

_WHISPER_NAME = re.compile(r"(?:openai[/\\])?(whisper-[\w.-]+)")


class Networks:
    """`folder` replaces whichever networks it holds. `brought` has their ids, copies of the pinned ones aside.

    A network that the language lacks is None. Each is fetched and loaded when first used.
    `decoder` is Whisper base, whose encoder also feeds the phone networks. The `second_decoder` is Whisper
    small, or any other that the user names.
    """

    def __init__(self, folder: str | Path | None, language: str | None, runtime: Runtime) -> None:
        parts = find_parts(folder) if folder else {}
        self.language = language or "en"
        chosen = Encoder(parts.get("whisper", WHISPER_BASE), runtime)
        encoder = chosen if chosen.id == WHISPER_BASE else Encoder(WHISPER_BASE, runtime)
        phones = parts.get(
            "phones", SHIPPED / self.language if self.language in shipped_languages() else None
        )
        self.phones = PhoneNetwork(Path(phones), encoder) if phones else None
        if self.phones:
            self.language = self.phones.card.language
            if language not in (None, self.language):
                raise ModelError(f"{folder}: is a model for {self.language}, not {language}; drop --language")
        sturdy = SHIPPED / self.language / "sturdy"
        self.sturdy_phones = (
            PhoneNetwork(sturdy, encoder) if sturdy.is_dir() and "phones" not in parts else None
        )
        letters = parts.get("wav2vec2", WAV2VEC2_BASE if self.language == "en" else None)
        self.letters = LetterModel(letters, runtime) if letters else None
        if not self.phones and not self.letters:
            raise ModelError(
                f"no model for the language {language!r} is included (only {', '.join(shipped_languages())}); "
                "give --model one from `misheard train`, or a wav2vec2 CTC model"
            )
        self.decoder = Decoder(encoder, self.language)
        self.has_own_whisper = chosen is not encoder
        self.second_decoder = Decoder(
            chosen if self.has_own_whisper else Encoder(WHISPER_SMALL, runtime), self.language
        )
        brought = {"phones": self.phones, "wav2vec2": self.letters, "whisper": chosen}
        self.brought = {network.id for kind, network in brought.items() if network and kind in parts} - set(
            PINNED
        )

    def phones_for(self, purpose: str) -> PhoneNetwork:
        if self.phones is None:
            raise ModelError(
                f"{purpose} needs phones, and this model has none; give --model one from `misheard train`"
            )
        return self.phones


def find_parts(given: str | Path) -> dict[str, Location]:
    """The models in a folder or directly below it, by kind: `phones`, `whisper`, `wav2vec2`. Or a Whisper's name."""
    folder = Path(given)
    if not folder.is_dir():
        if named := _WHISPER_NAME.fullmatch(str(given)):
            return {"whisper": f"openai/{named[1]}"}
        raise ModelError(f"{folder}: is not a folder; give --model a folder that holds a model")
    parts: dict[str, Location] = {}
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


def shipped_languages() -> list[str]:
    return sorted(card.parent.name for card in SHIPPED.glob(f"*/{CARD_FILE}"))
