"""The choices that `train` offers."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class TrainOptions:
    """The command's options of the same names, with `base` for --from."""

    lexicon: Path | None = None
    language: str | None = None
    base: str | None = None
    noise: Path | None = None
    rough: int = 0
    epochs: int = 6
    threads: int | None = None
