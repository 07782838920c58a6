"""Calibration files: named scorers, tuned settings and the networks that they were fitted on, as versioned JSON."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from misheard.acoustic.hub import WAV2VEC2_BASE, WHISPER_BASE
from misheard.acoustic.store import read_json
from misheard.calibration.scorer import Scorer
from misheard.errors import ModelError
from misheard.io.files import write_text
from misheard.witnesses.roster import Panel
from misheard.witnesses.table import Inputs

CALIBRATION_FORMAT = 2


@dataclass(frozen=True)
class Calibration:
    """`networks` has the id of each witness's network. Scorers of words and phones go by `scorer_name`."""

    networks: Mapping[str, str] = field(default_factory=dict)
    scorers: Mapping[str, Scorer] = field(default_factory=dict)
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def scorer_for(self, inputs: Inputs, *names: str) -> Scorer:
        """The first of `names` that can work from these inputs."""
        for name in names:
            if name in self.scorers and inputs.keys() >= set(self.scorers[name].inputs):
                return self.scorers[name]
        raise ModelError(
            f"the calibration has nothing that fits this task ({names[0]}); drop --calibration, or calibrate again"
        )

    def panels(self, *kinds: str) -> list[Panel]:
        """The witnesses of each scorer of these kinds."""
        names = (name.partition("/") for name in self.scorers)
        return [tuple(panel.split("+")) for kind, _, panel in names if kind in kinds]


def scorer_name(kind: str, panel: Sequence[str]) -> str:
    return f"{kind}/{'+'.join(panel)}"


def layered(calibrations: Iterable[Calibration]) -> Calibration:
    """Later ones replace what they name and keep the rest."""
    scorers: dict[str, Scorer] = {}
    settings: dict[str, Mapping[str, Any]] = {}
    for calibration in calibrations:
        scorers |= calibration.scorers
        settings |= calibration.settings
    return Calibration({}, scorers, settings)


def read_calibration(path: Path) -> Calibration:
    fields = read_json(path)
    version = fields.get("format")
    if isinstance(version, int) and version > CALIBRATION_FORMAT:
        raise ModelError(f"{path}: has calibration format {version}; upgrade misheard to read it")
    try:
        scorers = {name: Scorer.from_dict(scorer) for name, scorer in fields["scorers"].items()}
        settings = {name: dict(values) for name, values in fields["settings"].items()}
        if version == CALIBRATION_FORMAT:
            return Calibration(dict(fields["networks"]), scorers, settings)
        return Calibration(
            _networks_of_format_1(fields["model"], Calibration({}, scorers)), scorers, settings
        )
    except (AttributeError, LookupError, OverflowError, TypeError, ValueError):
        raise ModelError(f"{path}: is not a calibration; give a file that misheard wrote") from None


def write_calibration(path: Path, calibration: Calibration) -> None:
    fields = {
        "format": CALIBRATION_FORMAT,
        "networks": calibration.networks,
        "settings": calibration.settings,
        "scorers": {name: scorer.to_dict() for name, scorer in calibration.scorers.items()},
    }
    write_text(path, json.dumps(fields, separators=(",", ":")) + "\n")


def _networks_of_format_1(model: str | None, calibration: Calibration) -> dict[str, str]:
    """Its `model` joins the ids of the phone network and of any letter model but the shipped one."""
    if model is None:
        return {}
    read = {name for panel in calibration.panels("word", "transcribed", "phone") for name in panel}
    usual = {"decoder": WHISPER_BASE, "letters": WAV2VEC2_BASE}
    named = {part.split("-")[0]: part for part in model.split("+") if part != WAV2VEC2_BASE}
    return {name: network for name, network in usual.items() if name in read} | named
