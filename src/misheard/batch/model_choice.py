"""Which model to load, in a form that can be sent to a worker."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from misheard.model import Model


@dataclass(frozen=True, kw_only=True)
class ModelChoice:
    """The commands' options of the same names."""

    quality: str = "balanced"
    model: Path | None = None
    language: str | None = None
    lexicon: Path | None = None
    calibration: str | None = None
    threads: int | None = None
    device: str = "cpu"
    cache: Path | None = None

    def load(self, **changes: Any) -> "Model":
        from misheard.model import Model

        options = asdict(self) | changes
        return Model(options.pop("model"), **options)
