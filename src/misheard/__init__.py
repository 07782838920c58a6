"""Tells you which words of a transcript you can trust.

The names here are the public interface. They load on first use, so that the command starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from misheard.errors import InputError, MisheardError, ModelError, UsageError
from misheard.startup import prepare_libraries

if TYPE_CHECKING:
    from misheard.formats.lattices.files import read_lattice
    from misheard.formats.posteriorgram import make_posteriorgram, read_posteriorgram
    from misheard.formats.results.jsonl import read_results
    from misheard.formats.transcripts.read import read_transcript
    from misheard.model import Model
    from misheard.records import (
        Alternative,
        Change,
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
    from misheard.tasks.fix.task import fix
    from misheard.tasks.listen.grammar import Grammar
    from misheard.tasks.listen.stream import Listener
    from misheard.tasks.listen.task import listen
    from misheard.tasks.transcribe.task import transcribe
    from misheard.tasks.verify.task import verify
    from misheard.workflows.cut import cut
    from misheard.workflows.evaluate import evaluate

prepare_libraries()

_MODULES = {
    "formats.results.jsonl": ("read_results",),
    "formats.lattices.files": ("read_lattice",),
    "formats.posteriorgram": ("make_posteriorgram", "read_posteriorgram"),
    "records": (
        "Alternative",
        "Change",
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
    "formats.transcripts.read": ("read_transcript",),
    "tasks.transcribe.task": ("transcribe",),
    "tasks.fix.task": ("fix",),
    "workflows.cut": ("cut",),
    "workflows.evaluate": ("evaluate",),
    "tasks.listen.grammar": ("Grammar",),
    "tasks.listen.task": ("listen",),
    "model": ("Model",),
    "tasks.listen.stream": ("Listener",),
    "tasks.verify.task": ("verify",),
}

__all__ = [
    "Alternative",
    "Change",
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
    "cut",
    "evaluate",
    "fix",
    "listen",
    "make_posteriorgram",
    "read_lattice",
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
