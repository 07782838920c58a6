"""Open a grammar file in whichever format it is."""

import re
from collections.abc import Mapping, Sequence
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


def read_grammar(
    path: Path, lists: Lists | None = None, context: Mapping[str, str] | None = None, *, alone: bool = False
) -> Rules:
    """By what the file begins with, and failing that by its suffix. A folder holds Home Assistant's files.

    A stranger's grammar is read `alone`, in a folder of its own: it may then refer to no other file.
    """
    suffix = path.suffix.lower()
    text = "" if path.is_dir() else read_grammar_text(path)
    if path.is_dir() or suffix in (".yaml", ".yml") or re.search(r"^intents:\s*$", text, re.M):
        from misheard.formats.grammars.hassil import read_hassil

        return read_hassil(path, lists, context or {})
    check_no_lists(path, lists, context)
    if _SRGS.match(text) or suffix in (".grxml", ".xml", ".abnf", ".srgs"):
        from misheard.formats.grammars.srgs import read_srgs

        return read_srgs(path, alone)
    if _JSGF.match(text) or suffix in (".gram", ".jsgf", ".jsg"):
        from misheard.formats.grammars.jsgf import read_jsgf

        return read_jsgf(path, alone)
    lines: Sequence[str] = ["" if re.match(r"\s*#(?!\d)", line) else line for line in text.split("\n")]
    return phrase_rules(lines, str(path))


def check_no_lists(source: object, lists: Lists | None, context: Mapping[str, str] | None) -> None:
    if lists or context:
        raise UsageError(f"{source}: only Home Assistant's templates take lists and context; leave them out")
