"""The choices that `verify` offers, checked once."""

from dataclasses import dataclass, field
from pathlib import Path

from misheard.errors import UsageError
from misheard.measures.registry import LATTICE_MEASURES, MEASURES

FORGIVEN = {
    "verbatim": (),
    "clean": ("filler", "repeat", "cut-off"),
    "edited": ("filler", "repeat", "cut-off", "aside"),
}
"""For each style of transcript, the kinds of speech that it may leave out."""


@dataclass(frozen=True, kw_only=True)
class VerifyOptions:
    """falls_back: the user did not ask for this `level`, so a language without phones gets words.
    every_witness: no cascade. A command always sets it the same way, so a stored run need not record it.
    """

    level: str = "word"
    measure: str | None = None
    posteriors: str = "plain"
    threshold: float = 0.5
    error_rate: float | None = None
    lm: Path | None = None
    context: int | None = None
    matches: int | None = None
    spoken: bool | None = None  # whether the words get their `spoken` and `unchecked`
    style: str | None = None
    retime: bool | None = None  # None if off, which is what a stored run without the option has
    retime_each: bool | None = None  # whether `retime` also moves the cues that are off by themselves
    falls_back: bool = field(default=False, compare=False)
    every_witness: bool = field(default=False, compare=False)

    def __post_init__(self) -> None:
        _one_of("level", self.level, ("word", "syllable", "phone"))
        _one_of("posteriors", self.posteriors, ("plain", "enhanced", "lexical"))
        if self.style is not None:
            _one_of("style", self.style, tuple(FORGIVEN))
        if self.measure is not None:
            _one_of("measure", self.measure, (*MEASURES, *LATTICE_MEASURES))
        check_threshold(self.threshold)
        if self.error_rate is not None and not 0 < self.error_rate < 1:
            raise UsageError(f"--error-rate is {self.error_rate}; give a share between 0 and 1, such as 0.02")
        if self.measure and self.error_rate is not None:
            raise UsageError(
                "--error-rate cannot be used with --measure, which gives no probability; drop either"
            )
        if not self.measure and self.posteriors != "plain":
            raise UsageError("--posteriors applies to a single measure; add one, such as --measure npcm")
        on_lattice = self.level == "syllable" or (self.lm, self.context, self.matches) != (None, None, None)
        if on_lattice and self.measure not in LATTICE_MEASURES:
            raise UsageError(
                "--level syllable, --lm, --context and --matches need a lattice measure; add --measure cc-gpp"
            )


def check_threshold(threshold: float) -> None:
    if not 0 <= threshold <= 1:
        raise UsageError(f"--threshold is {threshold}; give a probability from 0 to 1")


def _one_of(option: str, value: str, allowed: tuple[str, ...]) -> None:
    if value not in allowed:
        raise UsageError(f"unknown --{option} {value!r}; use {', '.join(allowed)}")
