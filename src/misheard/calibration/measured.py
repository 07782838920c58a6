"""How well wrong words are found in each language, as `benchmarks/languages.py` measured it."""

from dataclasses import dataclass
from functools import cache

from misheard.acoustic.letter_head import FOLDER
from misheard.acoustic.store import read_json

MEASURED_FILE = FOLDER / "measured.json"


@dataclass(frozen=True)
class Measured:
    """Average precision at the default quality, and its 95% interval."""

    ap: float
    low: float
    high: float


@cache
def measured_languages() -> dict[str, Measured]:
    return {code: Measured(**figures) for code, figures in read_json(MEASURED_FILE).items()}
