"""Calibration files: named scorers and tuned settings, as versioned JSON."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from misheard.acoustic.store import read_json
from misheard.calibration.scorer import Inputs, Scorer
from misheard.errors import ModelError
from misheard.io.files import write_text

CALIBRATION_FORMAT = 1


@dataclass(frozen=True)
class Calibration:
    """`model` is the id of the phone network that it was fitted for, or None if it suits any."""

    model: str | None = None
    scorers: Mapping[str, Scorer] = field(default_factory=dict)
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    def scorer_for(self, inputs: Inputs, *names: str) -> Scorer:
        """The first of `names` that can work from these inputs."""
        for name in names:
            if name in self.scorers and inputs.keys() >= set(self.scorers[name].inputs):
                return self.scorers[name]
        raise ModelError(
            f"the calibration has nothing that fits {names[0]}; drop --calibration, or fit it again"
        )


def layered(calibrations: Iterable[Calibration]) -> Calibration:
    """Later ones replace what they name and keep the rest."""
    scorers: dict[str, Scorer] = {}
    settings: dict[str, Mapping[str, Any]] = {}
    for calibration in calibrations:
        scorers |= calibration.scorers
        settings |= calibration.settings
    return Calibration(None, scorers, settings)


def read_calibration(path: Path) -> Calibration:
    fields = read_json(path)
    version = fields.get("format")
    if isinstance(version, int) and version > CALIBRATION_FORMAT:
        raise ModelError(f"{path}: has calibration format {version}; upgrade misheard to read it")
    try:
        scorers = {name: Scorer.from_dict(scorer) for name, scorer in fields["scorers"].items()}
        return Calibration(
            fields["model"], scorers, {name: dict(s) for name, s in fields["settings"].items()}
        )
    except (AttributeError, LookupError, TypeError, ValueError):
        raise ModelError(f"{path}: is not a calibration; give a file that misheard wrote") from None


def write_calibration(path: Path, calibration: Calibration) -> None:
    fields = {
        "format": CALIBRATION_FORMAT,
        "model": calibration.model,
        "settings": calibration.settings,
        "scorers": {name: scorer.to_dict() for name, scorer in calibration.scorers.items()},
    }
    write_text(path, json.dumps(fields, separators=(",", ":")) + "\n")
