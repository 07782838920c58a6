"""The object that serves many calls: networks, lexicon and calibrator, loaded once."""

from functools import cache
from pathlib import Path

from misheard.acoustic.networks import Networks
from misheard.acoustic.phone_network import LEXICON_FILE
from misheard.acoustic.runtime import Runtime
from misheard.calibration.calibrator import Calibrator
from misheard.calibration.choice import chosen_calibration, chosen_panel, shipped_calibrations
from misheard.calibration.file import Calibration, layered, scorer_name
from misheard.calibration.promise import Promise, bounds_name, promise
from misheard.entries import Entries, overridden, read_entries
from misheard.errors import ModelError, UsageError
from misheard.formats.lexicon import read_lexicon
from misheard.lazy import lazy
from misheard.text.lexicon import Lexicon
from misheard.witnesses.roster import QUALITIES, knows_talk, panels_for, witnesses_of

UNCALIBRATED = (
    "the probabilities were fitted on other networks than those of --model; run `misheard calibrate`"
)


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
        self.networks = Networks(folder, language, Runtime(threads, device, Path(cache) if cache else None))
        self.language, self.quality = self.networks.language, quality
        self.entries = self._entries(Path(lexicon) if lexicon else None)
        self.at_hand = witnesses_of(self.networks)
        self._chosen = (
            chosen_calibration(calibration, self.networks, self.at_hand) if calibration else Calibration()
        )
        panel = chosen_panel(self._chosen, quality, self.networks, self.at_hand)
        if panel is None:
            raise ModelError(f"{calibration}: was fitted at another --quality; use that one, or fit it again")
        self.witnesses = tuple(self.at_hand[name] for name in panel)
        self.lexicon = Lexicon(self.language, self.entries, in_talk=knows_talk(panel))
        self._is_fitted_by_user = bool(self._chosen.panels("word", "transcribed"))
        # A calibration that was fitted on prose keeps its probabilities, those of left-out fillers too.
        self.usual_style = "verbatim" if self._is_fitted_by_user and not knows_talk(panel) else "clean"
        wants_large = "large" in panel or (quality == "best" and not self._is_fitted_by_user)
        self.proposer = self.at_hand["large" if wants_large or self.networks.has_own_whisper else "decoder"]

    @lazy
    def calibration(self) -> Calibration:
        panel = tuple(witness.name for witness in self.witnesses)
        return layered([*shipped_calibrations(self.networks, self.at_hand, panel), self._chosen])

    @property
    def warnings(self) -> tuple[str, ...]:
        """What holds of every probability that this model gives."""
        return () if self._is_fitted_by_user or not self._has_brought_witness else (UNCALIBRATED,)

    @property
    def has_better_quality(self) -> bool:
        """Whether `--quality best` would bring in another witness."""
        best = panels_for("best", self.networks, self.at_hand)[0]
        return not self._is_fitted_by_user and len(best) > len(self.witnesses)

    def calibrator(self, task: str = "verify") -> Calibrator:
        is_own_text = task == "transcribe" and self.proposer in self.witnesses
        return Calibrator(self.witnesses, self.calibration, "transcribed" if is_own_text else "word")

    def promise(self, max_error: float, *, task: str = "verify") -> Promise:
        """The threshold at which at most `max_error` of the words accepted by `task` are wrong."""
        calibrator = self.calibrator(task)
        name = bounds_name(scorer_name(calibrator.kind, calibrator.panel))
        # Unlike a probability, a promise is not lent to a model that it was not measured on.
        is_measured = self.language == "en" and not self._has_brought_witness
        if name not in self._chosen.settings and not (is_measured and name in self.calibration.settings):
            raise UsageError(
                "--max-error has not been measured for this model and quality; "
                "run `misheard calibrate` and give its file to --calibration"
            )
        return promise(self.calibration.settings[name], max_error)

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


@cache
def default_model() -> Model:
    return Model()
