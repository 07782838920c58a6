"""YAML as plain lists, mappings and strings that remember their lines."""

from pathlib import Path
from typing import Any, TypeVar

import yaml

from misheard.errors import InputError
from misheard.formats.grammars.grammar_text import check_depth, read_grammar_text
from misheard.grammar.expand import MOST_PARTS, too_large

Kind = TypeVar("Kind")
_KINDS: dict[type, str] = {dict: "a mapping", list: "a list", str: "text"}


class Located(str):
    where: str


def read_yaml(path: Path) -> dict[str, Any]:
    """Every scalar stays text, so `on` and `no` are words. No tag is obeyed, so no object is ever built."""
    left = MOST_PARTS

    def plain(node: yaml.Node, depth: int) -> Any:
        nonlocal left
        check_depth(depth, path)
        if (left := left - 1) < 0:  # aliases can make a small file huge
            raise too_large(str(path))
        if isinstance(node, yaml.SequenceNode):
            return [plain(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            mapping = {str(key.value): plain(value, depth + 1) for key, value in node.value}
            inherited = mapping.pop("<<", [])
            for other in inherited if isinstance(inherited, list) else [inherited]:
                mapping = expect(other, dict, "<<", path) | mapping
            return mapping
        text = Located(node.value)
        text.where = f"{path}:{node.start_mark.line + 1}"
        return text

    try:
        root = yaml.compose(read_grammar_text(path), yaml.SafeLoader)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = getattr(error, "problem", None) or "has a character that YAML forbids"
        raise InputError(f"{path}:{mark.line + 1 if mark else 1}: {cause}; correct the YAML") from None
    except RecursionError:
        raise InputError(f"{path}: nests too deeply; flatten it") from None
    return expect(plain(root, 0), dict, "the file", path) if root else {}


def where_is(value: Any, otherwise: object) -> str:
    """The place of a value, or of the first text in it."""
    while isinstance(value, dict | list) and value:
        value = next(iter(value.values() if isinstance(value, dict) else value))
    return getattr(value, "where", str(otherwise))


def expect(value: Any, kind: type[Kind], what: str, source: object) -> Kind:
    """A missing or empty value counts as an empty one of its kind."""
    if value is None or (value == "" and kind is not str):
        return kind()
    if not isinstance(value, kind):
        raise InputError(
            f"{where_is(value, source)}: {what} must be {_KINDS[kind]}; check its quotes and indent"
        )
    return value
