"""The choices that `fix` offers, checked once."""

from dataclasses import dataclass

from misheard.errors import UsageError
from misheard.tasks.verify.options import VerifyOptions


@dataclass(frozen=True, kw_only=True)
class FixOptions:
    """min_confidence: a change is made only if it is this likely to be right. The rest are as in `verify`."""

    min_confidence: float = 0.5
    threshold: float = 0.5
    style: str | None = None
    retime: bool = False

    def __post_init__(self) -> None:
        if not 0 <= self.min_confidence <= 1:
            raise UsageError(f"--min-confidence is {self.min_confidence}; give a probability from 0 to 1")
        self.checks()

    def checks(self) -> VerifyOptions:
        return VerifyOptions(
            threshold=self.threshold,
            style=self.style,
            retime=self.retime or None,
            retime_each=self.retime or None,
            every_witness=True,
        )
