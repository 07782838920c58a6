"""Which weights of Whisper base a user's calibration was fitted on. It keeps its probabilities only on those."""

from dataclasses import replace
from pathlib import Path

from misheard.acoustic.runtime import Precision
from misheard.acoustic.store import read_json
from misheard.calibration.file import Calibration

_SETTING, _QUICK = "weights", {"exact": False}


def needs_exact_weights(name: str | Path | None) -> bool:
    """Files from before there was a choice do not say. What is no file is the name of a shipped calibration."""
    if not name or not Path(name).exists() or Path(name).is_dir():
        return False
    settings = read_json(Path(name)).get("settings") if Path(name).is_file() else None
    return not (isinstance(settings, dict) and settings.get(_SETTING) == _QUICK)


def with_weights_noted(calibration: Calibration, precision: Precision) -> Calibration:
    if precision == "int8":
        return calibration
    return replace(calibration, settings={**calibration.settings, _SETTING: _QUICK})
