"""The object that serves many calls: networks, lexicon and calibrator, loaded once."""

from copy import copy
from functools import cache
from pathlib import Path

from misheard.acoustic.clip import Clip
from misheard.acoustic.networks import Networks
from misheard.acoustic.phone_network import LEXICON_FILE
from misheard.acoustic.runtime import Runtime
from misheard.calibration.calibrator import Calibrator
from misheard.calibration.choice import (
    chosen_calibration,
    chosen_panel,
    serves_many,
    shipped_calibrations,
    shipped_cascade,
)
from misheard.calibration.file import Calibration, layered, scorer_name
from misheard.calibration.measured import measured_languages
from misheard.calibration.promise import Promise, bounds_name, promise
from misheard.entries import Entries, overridden, read_entries
from misheard.errors import ModelError, UsageError
from misheard.formats.lexicon import read_lexicon
from misheard.lazy import lazy
from misheard.text.codes import language_code, language_name
from misheard.text.dictionary import base_language
from misheard.text.lexicon import Lexicon
from misheard.witnesses.letters import spelling
from misheard.witnesses.roster import QUALITIES, Panel, knows_talk, panels_for, witnesses_of

UNCALIBRATED = (
    "the probabilities were fitted on other networks than those of --model; run `misheard calibrate`"
)
ENGLISH_PHONES = (
    "the probabilities of phones were fitted on English, and may be off; this does not affect the words"
)
IN_PLAIN_LETTERS = (
    "Whisper does not know this language, so the words are spelled by ear, in the letters a to z"
)
NO_TIMES = "--retime moved nothing, because the transcript has no times; use it with subtitles, such as .srt"
_UNMEASURED = (
    "has not been measured, so its probabilities may be off; `misheard calibrate` fits them to your speech"
)
_BORROWED = (
    "with --lexicon, the probabilities are those that were fitted on English; run `misheard calibrate`"
)
_NOT_COVERED = "is not covered by --calibration, so it has the shipped probabilities"


def is_general(warning: str) -> bool:
    """Whether it is about a model or an option, and so need not be told for each recording."""
    return warning.endswith(
        (UNCALIBRATED, _BORROWED, _UNMEASURED, _NOT_COVERED, ENGLISH_PHONES, IN_PLAIN_LETTERS, NO_TIMES)
    )


class Model:
    """Make one and pass it to every call. The arguments are the command's options of the same names.

    Without a `language`, each call tells it from the text and the audio.
    """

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
        self.quality, self._calibration_name = quality, calibration
        self._set_up(Networks(folder, language, runtime), Path(lexicon) if lexicon else None, calibration)
        self.tells_language = language is None and not self.networks.is_bound and not lexicon
        own = copy(self)
        own.tells_language = False
        self._family: dict[str, Model] = {self.language: own if self.tells_language else self}
        own._family = self._family

    def _set_up(self, networks: Networks, lexicon: Path | None, calibration: str | Path | None) -> None:
        self.networks, self.language, quality = networks, networks.language, self.quality
        self.at_hand = witnesses_of(networks)
        self._chosen = (
            chosen_calibration(calibration, networks, self.at_hand) if calibration else Calibration()
        )
        panel = chosen_panel(self._chosen, quality, networks, self.at_hand)
        if panel is None:
            raise ModelError(
                f"{calibration}: was fitted at another --quality; use that one, or calibrate again"
            )
        if lexicon and "head" in panel and networks.phones_for("--lexicon"):
            panel = ("phones",)  # letters would pass over the user's pronunciations
        self.witnesses = tuple(self.at_hand[name] for name in panel)
        self.entries = self._entries(lexicon)
        self.lexicon = Lexicon(self.language, self.entries, in_talk=knows_talk(panel))
        self._is_fitted_by_user = panel in self._chosen.panels("word", "transcribed")
        # A calibration that was fitted on prose keeps its probabilities, those of left-out fillers too.
        self.usual_style = "verbatim" if self._is_fitted_by_user and not knows_talk(panel) else "clean"
        self.proposer = self.at_hand[self._proposer_in(panel)]
        has_own_parts = self._is_fitted_by_user or networks.brought or networks.has_own_whisper
        self.cascade = (
            shipped_cascade(quality, networks, self.at_hand)
            if "sturdy" in panel and not has_own_parts
            else None
        )

    def _proposer_in(self, panel: Panel) -> str:
        """The witness whose text `transcribe` starts from."""
        if "head" in panel:
            return panel[-1]
        base, large = ("decoder", "large") if self.language == "en" else ("polyglot", "polyglot_large")
        wants_large = "large" in panel or (self.quality == "best" and not self._is_fitted_by_user)
        name = large if wants_large or self.networks.has_own_whisper else base
        return name if name in self.at_hand else "head"

    def in_language(self, language: str) -> "Model":
        """The model of the same quality for one language, which it does not try to tell. The networks are shared."""
        if self.networks.is_bound:
            if base_language(language) != base_language(self.language):
                raise UsageError(f"the model is for {self.language}, not {language[:20]!r}; drop --model")
            return self
        code = language_code(language)
        if code not in self._family:
            other = Model.__new__(Model)
            other.quality, other._calibration_name = self.quality, self._calibration_name
            other.tells_language, other._family = False, self._family
            other._set_up(
                self.networks.in_language(code),
                None,
                self._calibration_name if serves_many(self._chosen) else None,
            )
            self._family.setdefault(code, other)
        return self._family[code]

    @lazy
    def calibration(self) -> Calibration:
        panel = tuple(witness.name for witness in self.witnesses)
        return layered([*shipped_calibrations(self.networks, self.at_hand, panel), self._chosen])

    @property
    def warnings(self) -> tuple[str, ...]:
        """What holds of every probability that this model gives."""
        if self._is_fitted_by_user:
            return ()
        name, found = language_name(self.language), []
        if self._has_brought_witness:
            found.append(UNCALIBRATED)
        elif not self.uses_head and self.language != "en":
            found.append(_BORROWED)
        elif self.uses_head and self.language not in measured_languages():
            found.append(f"{name} {_UNMEASURED}")
        if self._calibration_name and (self.uses_head or self._chosen.panels("word", "transcribed")):
            found.append(f"{name} {_NOT_COVERED}")
        return tuple(found)

    @property
    def uses_head(self) -> bool:
        """Whether words are checked by their letters in any language, and not by networks for this one."""
        return self.witnesses[0].kind == "head"

    @property
    def lanes(self) -> int:
        """How many pieces of a long recording may be heard at once."""
        return self.networks.shared.encoder.runtime.lanes

    @property
    def has_better_quality(self) -> bool:
        """Whether `--quality best` would bring in another witness."""
        best = panels_for("best", self.networks, self.at_hand)[0]
        return not self._is_fitted_by_user and len(best) > len(self.witnesses)

    def proposal(self, clip: Clip, draft: str = "") -> str:
        """What is heard with no text to go by. A `draft` only makes that quicker."""
        if self.proposer.kind != "head":
            return self.proposer.transcription(clip, draft) or ""
        if not self.uses_head:
            raise ModelError(f"Whisper does not know the language {self.language!r}; use --decoder hybrid")
        return spelling(self.proposer.posteriorgram(clip)).strip()

    def calibrator(self, task: str = "verify") -> Calibrator:
        is_own_text = task == "transcribe" and self.proposer in self.witnesses
        return Calibrator(self.witnesses, self.calibration, "transcribed" if is_own_text else "word")

    def promise(self, max_error: float, *, task: str = "verify") -> Promise:
        """The threshold at which at most `max_error` of the words accepted by `task` are wrong."""
        if serves_many(self._chosen) and not self._is_fitted_by_user:
            raise UsageError(
                "--max-error needs the language that --calibration was fitted on; give --language"
            )
        calibrator = self.calibrator(task)
        # Unlike a probability, a promise is not lent to a model that it was not measured on.
        is_measured = self.language == "en" and not self._has_brought_witness
        name = _bounds_name(calibrator)
        if name not in self._chosen.settings and not (is_measured and name in self.calibration.settings):
            raise UsageError(
                "--max-error has not been measured for this model and quality; "
                "run `misheard calibrate` and give its file to --calibration"
            )
        # Some texts pass the cascade by, so the threshold must hold both with it and without.
        staged = [self.cascade.load(self.cascade.stages[-1])] if self.cascade and task == "verify" else []
        promises = (
            promise(one.calibration.settings[_bounds_name(one)], max_error) for one in (calibrator, *staged)
        )
        return max(promises, key=lambda one: one.threshold)

    @property
    def _has_brought_witness(self) -> bool:
        return any(witness.network in self.networks.brought for witness in self.witnesses)

    def _entries(self, lexicon: Path | None) -> Entries:
        """The entries that the model was trained with, then the user's."""
        network = self.networks.phones
        entries: Entries = {}
        if network and (network.folder / LEXICON_FILE).exists():
            entries = read_lexicon(network.folder / LEXICON_FILE)
        if lexicon:
            entries = overridden(entries, read_entries(lexicon, network.labels if network else None))
        return entries


def _bounds_name(calibrator: Calibrator) -> str:
    return bounds_name(scorer_name(calibrator.kind, calibrator.panel))


@cache
def default_model() -> Model:
    return Model()
