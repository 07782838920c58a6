"""The networks at hand for one language: the shipped ones, and those that the user brings."""

import re
from pathlib import Path

from misheard.acoustic.decoder import Decoder
from misheard.acoustic.encoder import Encoder
from misheard.acoustic.hub import PINNED, WAV2VEC2_BASE, WHISPER_BASE, WHISPER_SMALL, Location
from misheard.acoustic.letter_head import ENGLISH_FOLDER, ENGLISH_LABELS, HeadInLanguage, LetterHead
from misheard.acoustic.letters import LetterModel
from misheard.acoustic.phone_network import CARD_FILE, PhoneNetwork
from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import SHIPPED, read_json
from misheard.errors import ModelError
from misheard.text.codes import known_code, language_code, language_name

_WHISPER_NAME = re.compile(r"(?:openai[/\\])?(whisper-[\w.-]+)")


class Shared:
    """The networks that serve every language, so that each is loaded once."""

    def __init__(self, whisper: Location, runtime: Runtime) -> None:
        self.chosen = Encoder(whisper, runtime)
        self.encoder = self.chosen if self.chosen.id == WHISPER_BASE else Encoder(WHISPER_BASE, runtime)
        self.has_own_whisper = self.chosen is not self.encoder
        self.decoder = Decoder(self.encoder)
        self.second_decoder = Decoder(
            self.chosen if self.has_own_whisper else Encoder(WHISPER_SMALL, runtime)
        )
        self.head = LetterHead(self.encoder)


class Networks:
    """`folder` replaces whichever networks it holds. `brought` has their ids, copies of the pinned ones aside.

    A network that the language lacks is None. Each is fetched and loaded when first used.
    `decoder` is Whisper base, whose encoder also feeds the phone networks and the letter `head`. The
    `second_decoder` is Whisper small, or any other that the user names.
    `quick_letters` is `letters` in seven bits, which processors without VNNI run sooner.
    `is_bound` if the user has brought a network that serves one language only.
    """

    def __init__(
        self, folder: str | Path | None, language: str | None, runtime: Runtime, shared: Shared | None = None
    ) -> None:
        parts = find_parts(folder) if folder else {}
        self.shared = shared = shared or Shared(parts.get("whisper", WHISPER_BASE), runtime)
        self.is_bound = "phones" in parts or "wav2vec2" in parts
        # A user's own model may call its language anything.
        is_private = self.is_bound and language and not known_code(language)
        self.language = language if language and is_private else language_code(language or "en")
        phones = parts.get(
            "phones", SHIPPED / self.language if self.language in shipped_languages() else None
        )
        self.phones = PhoneNetwork(Path(phones), shared.encoder) if phones else None
        if self.phones:
            own = self.phones.card.language
            if language and (known_code(own) or own) != self.language:
                raise ModelError(f"{folder}: is a model for {own}, not {language}; drop --language")
            self.language = own
        sturdy = SHIPPED / self.language / "sturdy"
        self.sturdy_phones = (
            PhoneNetwork(sturdy, shared.encoder) if sturdy.is_dir() and "phones" not in parts else None
        )
        letters = parts.get("wav2vec2", WAV2VEC2_BASE if self.language == "en" else None)
        self.letters = LetterModel(letters, runtime) if letters else None
        self.quick_letters = LetterModel(letters, runtime, "int7") if letters else None
        self._family = {self.language: self}
        self.head = HeadInLanguage(shared.head, self.language)
        english = LetterHead(shared.encoder, ENGLISH_FOLDER, ENGLISH_LABELS)
        self.english_head = HeadInLanguage(english, "en") if self.language == "en" else None
        self.decoder, self.second_decoder = shared.decoder, shared.second_decoder
        self.has_own_whisper = shared.has_own_whisper
        brought = {
            "phones": self.phones,
            "wav2vec2": self.letters,
        }
        own_ids = {network.id for kind, network in brought.items() if network and kind in parts}
        self.brought = (own_ids | {shared.chosen.id}) - set(PINNED)

    def in_language(self, language: str) -> "Networks":
        if language not in self._family:
            self._family[language] = Networks(None, language, self.shared.encoder.runtime, self.shared)
        return self._family[language]

    def for_result(self, language: str | None) -> "Networks":
        """Those that can hear a result's audio again. It may name no language, or one of a user's own model."""
        code = known_code(language) if language and not self.is_bound else None
        return self.in_language(code) if code else self

    def phones_for(self, purpose: str) -> PhoneNetwork:
        if self.phones is None:
            raise ModelError(no_phones(purpose, self.language))
        return self.phones


def no_phones(purpose: str, language: str) -> str:
    return (
        f"{purpose} needs phones, and there are none for {language_name(language)}; "
        "do without it, or give --model a model from `misheard train`"
    )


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
