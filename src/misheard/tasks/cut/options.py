"""The choices that `cut` offers, checked once."""

from dataclasses import dataclass

from misheard.errors import UsageError
from misheard.model import Model
from misheard.records import Seconds
from misheard.tasks.verify.options import VerifyOptions, check_threshold

CHECKS = VerifyOptions(style="verbatim", spoken=True, every_witness=True)
"""How the text is verified. A filler that it lacks would be in a clip's audio, so none is forgiven.

A clip needs all its words to be sure, and the slight doubts that a cascade leaves would add up and lose right speech.
"""
THRESHOLD = 0.7
"""The most lenient that left under 0.7% word errors in crowd workers' transcripts, on dev."""


@dataclass(frozen=True, kw_only=True)
class CutOptions:
    """None of these changes what the networks are asked."""

    min_seconds: Seconds = 1.0
    max_seconds: Seconds = 20.0
    threshold: float = THRESHOLD

    def __post_init__(self) -> None:
        check_threshold(self.threshold)
        if not 0 <= self.min_seconds < self.max_seconds:
            raise UsageError(
                f"--min-seconds is {self.min_seconds:g} and --max-seconds is {self.max_seconds:g}; "
                "give seconds from 0 up, the first below the second"
            )


def chosen_threshold(threshold: float | None, max_error: float | None, model: Model) -> float:
    if max_error is None:
        return THRESHOLD if threshold is None else threshold
    if threshold is not None:
        raise UsageError("--max-error picks the threshold itself; drop it, or drop --threshold")
    return model.promise(max_error).threshold
