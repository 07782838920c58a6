"""Open a grammar file in whichever format it is."""

import re
from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from misheard.errors import UsageError
from misheard.formats.grammars.grammar_text import read_grammar_text
from misheard.formats.grammars.phrases import phrase_rules
from misheard.grammar.tree import Rules

Lists = str | Path | Mapping[str, Any]

_COMMENTS = r"(?:\s|//[^\n]*+|/\*.*?\*/)*+"
_JSGF = re.compile(_COMMENTS + r"(?:#JSGF|grammar\s+\S+\s*;|(?:public\s*)?<[^<>\s]+>\s*=)", re.I | re.S)
_SRGS = re.compile(r"\s*(?:#ABNF|<\?xml|<!--|<!DOCTYPE|<(?:\w+:)?grammar[\s>](?!\s*=))")
# Each names a module and its `read_` function. Their parsers are slow to import, so only the one needed is.
_FORMATS: dict[str, tuple[Callable[[str], object], tuple[str, ...]]] = {
    "hassil": (re.compile(r"^intents:\s*$", re.M).search, (".yaml", ".yml")),
    "srgs": (_SRGS.match, (".grxml", ".xml", ".abnf", ".srgs")),
    "jsgf": (_JSGF.match, (".gram", ".jsgf", ".jsg")),
}


def read_grammar(
    path: Path, lists: Lists | None = None, context: Mapping[str, str] | None = None, *, alone: bool = False
) -> Rules:
    """By what the file begins with, and failing that by its suffix. A folder holds Home Assistant's files.

    A stranger's grammar is read `alone`, in a folder of its own: it may then refer to no other file.
    """
    text = "" if path.is_dir() else read_grammar_text(path)
    fitting = (
        name for name, (mark, suffixes) in _FORMATS.items() if mark(text) or path.suffix.lower() in suffixes
    )
    name = "hassil" if path.is_dir() else next(fitting, None)
    if name != "hassil":
        check_no_lists(path, lists, context)
    if name is None:
        lines = ("" if re.match(r"\s*#(?!\d)", line) else line for line in text.split("\n"))
        return phrase_rules(lines, str(path))
    read: Callable[..., Rules] = getattr(import_module(f"{__package__}.{name}"), f"read_{name}")
    return read(path, lists, context or {}) if name == "hassil" else read(path, alone)


def check_no_lists(source: object, lists: Lists | None, context: Mapping[str, str] | None) -> None:
    if lists or context:
        raise UsageError(f"{source}: only Home Assistant's templates take lists and context; leave them out")
