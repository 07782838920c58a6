"""Which witnesses `listen` asks. They are its own choice, whatever `verify` asks at the same quality."""

from dataclasses import dataclass

from misheard.calibration import file
from misheard.model import Model
from misheard.witnesses.roster import Panel

PHONES: Panel = ("phones",)
WITH_DECODER: Panel = (*PHONES, "decoder")
WITH_LETTERS: Panel = (*WITH_DECODER, "letters")
CLOSE_CALL = 2.5
"""In log odds. The letter model is slow, so it is asked only about a command that is nearer than this to even."""
_WHISPER_LANGUAGES = ("en", "zh")  # those for which its opinions were calibrated


def scorer_name(level: str, panel: Panel) -> str:
    """`level` is `command`, or `part` for a word or slot."""
    return file.scorer_name(f"listen-{level}", panel)


def single_stage_name(level: str, panel: Panel) -> str:
    return f"listen-{level}" if "decoder" in panel else f"listen-{level}-phones"


@dataclass(frozen=True)
class Plan:
    """`first` is asked about every command, and `second` about close calls.

    single_stage: the calibration has scorers that name no panel. They were fitted on the plain networks,
    with every witness asked every time, and must go on getting just that.
    """

    first: Panel
    second: Panel | None = None
    single_stage: bool = False

    @classmethod
    def of(cls, model: Model) -> "Plan":
        asks_whisper = model.quality != "fast" and model.language in _WHISPER_LANGUAGES
        first = WITH_DECODER if asks_whisper else PHONES
        second = WITH_LETTERS if asks_whisper and model.networks.letters else None
        if single_stage_name("command", first) in model.calibration.scorers:
            return cls(second or first, single_stage=True)
        return cls(first, second)
