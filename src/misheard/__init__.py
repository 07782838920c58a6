"""Tells you which words of a transcript you can trust.

The names here are the public interface. They load on first use, so that the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from misheard.errors import InputError, MisheardError, ModelError, UsageError

if TYPE_CHECKING:
    from misheard.formats.jsonl import read_results
    from misheard.formats.posteriorgram import make_posteriorgram, read_posteriorgram
    from misheard.formats.transcript import read_transcript
    from misheard.records import (
        Cue,
        Failure,
        Omission,
        Phone,
        Posteriorgram,
        Result,
        Segment,
        Transcript,
        Word,
    )
    from misheard.tasks.evaluate import evaluate
    from misheard.tasks.listen import Grammar, listen
    from misheard.tasks.model import Model
    from misheard.tasks.stream import Listener
    from misheard.tasks.transcribe import transcribe
    from misheard.tasks.verify import verify

_MODULES = {
    "formats.jsonl": ("read_results",),
    "formats.posteriorgram": ("make_posteriorgram", "read_posteriorgram"),
    "records": (
        "Cue",
        "Failure",
        "Omission",
        "Phone",
        "Posteriorgram",
        "Result",
        "Segment",
        "Transcript",
        "Word",
    ),
    "formats.transcript": ("read_transcript",),
    "tasks.transcribe": ("transcribe",),
    "tasks.evaluate": ("evaluate",),
    "tasks.listen": ("Grammar", "listen"),
    "tasks.model": ("Model",),
    "tasks.stream": ("Listener",),
    "tasks.verify": ("verify",),
}

__all__ = [
    "Cue",
    "Failure",
    "Grammar",
    "InputError",
    "Listener",
    "MisheardError",
    "Model",
    "ModelError",
    "Omission",
    "Phone",
    "Posteriorgram",
    "Result",
    "Segment",
    "Transcript",
    "UsageError",
    "Word",
    "evaluate",
    "listen",
    "make_posteriorgram",
    "read_posteriorgram",
    "read_results",
    "read_transcript",
    "transcribe",
    "verify",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
