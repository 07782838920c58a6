"""What the grammar formats share: reading text, parsing it, and the meaning of tags."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from misheard.errors import InputError
from misheard.grammar.tree import NOTHING, Expansion, InTurn, Slot
from misheard.io.files import decode_text, unreadable, without_wrapping

MOST_BYTES = 4_000_000
MOST_FILES = 200
MOST_BRACKETS = 60

Node = Any
"""A Lark tree or token. Which it is follows from the syntax, where no type checker can see it."""

_DECLARED = re.compile(
    rb"""\s*(?:#(?:JSGF|ABNF)[ \t]+[^\s;]+[ \t]+|<\?xml[^>]*?encoding\s*=\s*["'])([\w.:-]+)""", re.I
)
_NAME = r"[^\W\d][\w-]*"
_ASSIGNMENT = re.compile(
    rf"""(?:(?P<own>out|\$)|(?:(?:out|\$)\.)?(?P<name>{_NAME}))\s*=\s*
    (?:(?P<words>rules\.[\w.]+(?:\(\))?|meta\.[\w.()]+|\$\$|\$\w+)|"(?P<double>[^"]*)"|'(?P<single>[^']*)'
    |(?P<bare>-?[\w.]+)|(?P<empty>\{{\s*\}}|new\ Object\(\)))""",
    re.X,
)
_STATEMENT = re.compile(r"""(?:"[^"]*"|'[^']*'|[^;\n])+""")


def read_grammar_text(path: Path) -> str:
    """In the encoding that the header declares, if it is not Unicode."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: is over {MOST_BYTES // 10**6} MB, too large for a grammar; check the path")
    if declared := _DECLARED.match(data):
        name = declared[1].decode()
        try:
            if not codecs.lookup(name).name.startswith("utf"):
                data = data.decode(name).encode()
        except (LookupError, ValueError):
            raise InputError(
                f"{path}:1: cannot be read as {name}; save it as UTF-8 and declare that"
            ) from None
    return without_wrapping(decode_text(data, path))


@cache
def _parser(syntax: str) -> Any:
    from lark import Lark

    return Lark(syntax, parser="lalr")


def parse(syntax: str, text: str, path: Path) -> Node:
    """`syntax` is in Lark's language. Its errors become ours."""
    from lark import UnexpectedCharacters, UnexpectedToken

    parser = _parser(syntax)
    try:
        return parser.parse(text)
    except UnexpectedCharacters as error:
        found, line, expected = repr(error.char), error.line, error.allowed
    except UnexpectedToken as error:
        found = "end of file" if error.token.type == "$END" else repr(str(error.token)[:40])
        line, expected = error.line, error.accepts or error.expected
    patterns = {terminal.name: terminal.pattern for terminal in parser.terminals}
    names = sorted(
        repr(patterns[name].value) if patterns[name].type == "str" else f"a {name.lower().replace('_', ' ')}"
        for name in expected
        if name in patterns
    )
    hint = "look for a missing ';' or bracket" if len(names) > 5 else f"expected {' or '.join(names)}"
    raise InputError(f"{path}:{line}: unexpected {found}; {hint}")


def check_may_link(alone: bool, where: str) -> None:
    if alone:
        raise InputError(
            f"{where}: refers to another grammar, which this one may not; copy those rules into it"
        )


def check_depth(depth: int, path: Path) -> None:
    if depth > MOST_BRACKETS:
        raise InputError(f"{path}: nests brackets over {MOST_BRACKETS} deep; flatten it")


def number(text: str, where: str, what: str, most: float = 1e30) -> float:
    try:
        if 0 <= (value := float(text)) <= most:
            return value
    except ValueError:
        pass
    raise InputError(f"{where}: the {what} {text.strip()!r} is not a number from 0 to {most:g}; correct it")


@dataclass(frozen=True)
class Tag:
    text: str
    where: str


def tagged(
    items: Sequence[Expansion | Tag], rule: str, warnings: list[str], literal: bool = False
) -> Expansion:
    """A sequence with its tags as slots. A name takes the item before it; a value holds for the sequence.

    With `literal`, every tag is its rule's value. No script is ever run.
    """
    done: list[Expansion] = []
    values: list[Slot] = []
    for item in items:
        if not isinstance(item, Tag):
            done.append(item)
            continue
        for slot in _slots(item, rule, warnings, literal):
            if slot.value is not None:
                values.append(slot)
            elif done:
                done[-1] = Slot(done[-1], slot.name)
    whole = done[0] if len(done) == 1 else InTurn(tuple(done))
    for slot in reversed(values):
        whole = Slot(whole, slot.name, slot.value, slot.role)
    return whole


def _slots(tag: Tag, rule: str, warnings: list[str], literal: bool) -> list[Slot]:
    text = tag.text.strip()
    if literal:
        return [Slot(NOTHING, rule, text, "result")]
    if re.fullmatch(r"[\w .:/-]+", text):
        return [Slot(NOTHING, text)]
    slots = []
    for statement in filter(None, map(str.strip, _STATEMENT.findall(text))):
        match = _ASSIGNMENT.fullmatch(statement)
        if not match:
            warnings.append(f"{tag.where}: the tag {statement[:40]!r} is a script, which is not run")
        elif match["words"]:
            slots += [Slot(NOTHING, match["name"])] if match["name"] else []
        elif not match["empty"]:
            value = match["double"] or match["single"] or match["bare"] or ""
            slots.append(Slot(NOTHING, match["name"] or rule, value, "result" if match["own"] else "plain"))
    return slots
