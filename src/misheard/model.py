"""The object that serves many calls: networks, lexicon and calibration, loaded once."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from misheard.acoustic.model import SHIPPED, AcousticModel
from misheard.acoustic.phone_network import LEXICON_FILE
from misheard.acoustic.runtime import Runtime
from misheard.calibration.file import Calibration, layered, read_calibration
from misheard.calibration.inputs import scorer_name
from misheard.calibration.promise import Promise, bounds_name, promise
from misheard.errors import InputError, ModelError, UsageError
from misheard.formats.lexicon import read_lexicon
from misheard.lazy import lazy
from misheard.text.lexicon import Lexicon, Pronunciation
from misheard.text.phones import parse_phones

Entries = Mapping[str, Sequence[Pronunciation]]

QUALITIES = ("fast", "balanced", "best")
_NOT_SPEECH = [[(name,)] for name in ("sil", "SIL", "spn", "SPN")]  # how Kaldi and MFA list noises


class Model:
    """Make one and pass it to every call. The arguments are the command's options of the same names."""

    def __init__(
        self,
        folder: str | Path | None = None,
        *,
        language: str | None = None,
        quality: str = "balanced",
        lexicon: str | Path | None = None,
        calibration: str | Path | None = None,
        threads: int | None = None,
        device: str = "cpu",
        cache: str | Path | None = None,
    ) -> None:
        if quality not in QUALITIES:
            raise UsageError(f"unknown quality {quality!r}; use {', '.join(QUALITIES)}")
        runtime = Runtime(threads, device, Path(cache) if cache else None)
        self.acoustic = AcousticModel(folder, language, runtime)
        self.language = self.acoustic.language
        self.quality = quality
        self.entries = self._entries(Path(lexicon) if lexicon else None)
        self.lexicon = Lexicon(self.language, self.entries)
        self._chosen_calibration = self._named_calibration(calibration) if calibration else Calibration()

    @lazy
    def calibration(self) -> Calibration:
        """English's scorers read no particular phone or word, so they serve until a model has its own."""
        folders = [SHIPPED / "en", SHIPPED / self.language]
        if self.acoustic.network:
            folders.append(self.acoustic.network.folder)
        files = [
            file for folder in dict.fromkeys(folders) for file in sorted(folder.glob("calibration/*.json"))
        ]
        return layered([*map(read_calibration, files), self._chosen_calibration])

    @property
    def opinions(self) -> list[str]:
        """The networks that judge a text at this quality."""
        acoustic = self.acoustic
        if acoustic.network is None:
            return ["letters"]
        # Whisper base is too weak in other languages to judge a text.
        wanted = {"decoder": self.language == "en", "letters": self.quality != "fast" and acoustic.letters}
        return ["phones", *filter(wanted.get, wanted)]

    def promise(self, max_error: float, *, task: str = "verify") -> Promise:
        """The threshold at which at most `max_error` of the words accepted by `task` are wrong."""
        name = bounds_name(scorer_name(self.word_kind(task), self.opinions))
        # Unlike a probability, a promise is not lent to a model that it was not measured on.
        own = self._chosen_calibration.settings
        if name not in own and (name not in self.calibration.settings or not self.acoustic.is_default):
            raise UsageError(
                "--max-error has not been measured for this model and quality; "
                "run `misheard calibrate` and give its file to --calibration"
            )
        return promise(self.calibration.settings[name], max_error)

    def word_kind(self, task: str) -> str:
        """Whisper agrees with its own mistakes, so its own text has a scorer of its own."""
        own_text = task == "transcribe" and "decoder" in self.opinions and not self.acoustic.proposer
        return "transcribed" if own_text else "word"

    def _entries(self, lexicon: Path | None) -> Entries:
        """The entries that the model was trained with, then the user's."""
        network = self.acoustic.network
        entries: Entries = {}
        if network and (network.folder / LEXICON_FILE).exists():
            entries = read_lexicon(network.folder / LEXICON_FILE)
        if lexicon:
            entries = overridden(entries, read_entries(lexicon, network.card.labels if network else None))
        return entries

    def _named_calibration(self, name: str | Path) -> Calibration:
        shipped = SHIPPED / self.language / "calibration" / "named" / f"{name}.json"
        if str(name).isidentifier() and shipped.exists():
            return read_calibration(shipped)
        calibration = read_calibration(Path(name))
        if calibration.model not in (None, self.acoustic.id):
            raise ModelError(f"{name}: was fitted for another model; use that --model, or fit it again")
        fitted = {
            key.partition("/")[2] for key in calibration.scorers if key.startswith(("word/", "transcribed/"))
        }
        if fitted and "+".join(self.opinions) not in fitted:
            raise ModelError(f"{name}: was fitted at another --quality; use that one, or fit it again")
        return calibration


@cache
def default_model() -> Model:
    return Model()


def overridden(entries: Entries, newer: Entries) -> Entries:
    replaced = {word.lower() for word in newer}
    return {word: sounds for word, sounds in entries.items() if word.lower() not in replaced} | dict(newer)


def read_entries(path: Path, inventory: Sequence[str] | None) -> Entries:
    """A lexicon file, with its phones rewritten in `inventory` if there is one."""
    entries = {
        word: sounds
        for word, sounds in read_lexicon(path).items()
        if not word.startswith(("<", "[", "{", "!")) and sounds not in _NOT_SPEECH
    }
    if inventory is None:
        return entries
    mapped = {}
    for word, sounds in entries.items():
        try:
            parsed = (parse_phones(" ".join(sound), inventory) for sound in sounds)
            mapped[word] = [tuple(label for part in parts for _, label in part) for parts in parsed]
        except InputError as error:
            raise InputError(f"{path}: in {word!r}, {error}") from None
    return mapped
