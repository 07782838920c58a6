"""Home Assistant's sentence templates. hassil parses each template; this turns them into rules."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import permutations
from pathlib import Path
from typing import Any

from hassil import expression as template
from hassil.parse_expression import parse_sentence
from hassil.parser import ParseError
from hassil.util import check_excluded_context, check_required_context, is_template

from misheard.errors import InputError
from misheard.formats.grammars.grammar_text import MOST_FILES, check_depth
from misheard.formats.grammars.hassil_yaml import expect, read_yaml, where_is
from misheard.grammar.tree import (
    IMPOSSIBLE,
    INTENT,
    Anything,
    Expansion,
    InTurn,
    OneOf,
    Reference,
    Repeat,
    Rule,
    Rules,
    Say,
    Slot,
)

MOST_NUMBERS = 20_000
MOST_PERMUTED = 6
_FROM_THE_HOME = ("name", "area", "floor")
_FRACTIONS = {"": [0.0], "halves": [0.0, 0.5], "tenths": [tenth / 10 for tenth in range(10)]}
_SKIP_WORD_CHANCE = 0.1


def read_hassil(
    path: Path, lists: str | Path | Mapping[str, Any] | None, context: Mapping[str, str]
) -> Rules:
    """`path` is a folder of files, or one file, which is read with the `_common.yaml` beside it."""
    files = sorted(path.glob("*.y*ml")) if path.is_dir() else [path.with_name("_common.yaml"), path]
    files = [file for file in dict.fromkeys(files) if file == path or file.is_file()]
    if len(files) > MOST_FILES:
        raise InputError(f"{path}: has over {MOST_FILES} files; keep only the intents that are needed")
    whole, skip_words, language = _Whole(path), [], None
    blocks = []
    for file in files:
        content = read_yaml(file)
        whole.lists |= expect(content.get("lists"), dict, "lists", file)
        whole.templates |= expect(content.get("expansion_rules"), dict, "expansion_rules", file)
        skip_words += expect(content.get("skip_words"), list, "skip_words", file)
        language = expect(content.get("language"), str, "language", file) or language
        for intent, fields in expect(content.get("intents"), dict, "intents", file).items():
            data = expect(expect(fields, dict, intent, file).get("data"), list, "data", file)
            blocks += [(intent, expect(block, dict, "each item of data", file)) for block in data]
    if not blocks:
        raise InputError(
            f"{path}: has no intents; give a file of Home Assistant's sentences, or their folder"
        )
    whole.lists |= _given_lists(lists)
    readers = [(_Block(whole, number, block), intent) for number, (intent, block) in enumerate(blocks)]
    commands = OneOf(tuple(reader.command(intent, context) for reader, intent in readers))
    words = (Say(expect(word, str, "a skip word", path), where_is(word, path)) for word in skip_words)
    skipped = Repeat(OneOf(tuple(words)), 0, 2, _SKIP_WORD_CHANCE)
    warnings = tuple(
        f"{path}: sentences with {{{name}}} are left out; give that list with --lists"
        for name in sorted(whole.lacking)
    )
    return Rules(str(path), InTurn((skipped, commands, skipped)), whole.rules, language, warnings)


def _given_lists(lists: str | Path | Mapping[str, Any] | None) -> dict[str, Any]:
    """Each may be as Home Assistant writes it, or only its values."""
    if isinstance(lists, str | Path):
        content = read_yaml(Path(lists))
        lists = expect(content.get("lists", content), dict, "lists", lists)
    return {
        name: {"values": list(values)} if isinstance(values, list | tuple | set) else values
        for name, values in (lists or {}).items()
    }


@dataclass
class _Whole:
    """What all the blocks share. They add their `rules`, and the lists of the home that are `lacking`."""

    path: Path
    lists: dict[str, Any] = field(default_factory=dict)
    templates: dict[str, Any] = field(default_factory=dict)
    rules: dict[str, Rule] = field(default_factory=dict)
    lacking: set[str] = field(default_factory=set)


class _Block:
    """One item of an intent's `data`. It has its own copy of each rule, since it can narrow any list."""

    def __init__(self, whole: _Whole, number: int, block: dict[str, Any]) -> None:
        self._path, self._rules, self._lacking = whole.path, whole.rules, whole.lacking
        self._number, self._block = number, block
        self._lists = whole.lists | self._field("lists", dict)
        self._templates = whole.templates | self._field("expansion_rules", dict)
        self._required = self._field("requires_context", dict)
        if domains := self._field("name_domains", list):
            self._required = {"domain": domains} | self._required
        self._waiting: dict[str, str] = {}

    def command(self, intent: str, context: Mapping[str, str]) -> Expansion:
        command: Expansion = OneOf(tuple(map(self._template, self._field("sentences", list))))
        while self._waiting:
            key, name = self._waiting.popitem()
            text = self._templates[name]
            # In place already, so that a use of itself is not queued again.
            self._rules[key] = Rule(f"<{name}>", IMPOSSIBLE, "")
            self._rules[key] = Rule(f"<{name}>", self._template(text), where_is(text, self._path))
        if not self._suits(context):
            return IMPOSSIBLE
        slots = {"domain": domain} if (domain := self._field("inferred_domain", str)) else {}
        for name, wanted in self._required.items():
            slot = wanted.get("slot", "false") if isinstance(wanted, dict) else "false"
            if name in context and str(slot).lower() != "false":
                slots[name if str(slot).lower() == "true" else str(slot)] = context[name]
        for name, value in (slots | self._field("slots", dict) | {INTENT: intent}).items():
            text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
            command = Slot(command, name, text, "default")
        return command

    def _field(self, name: str, kind: type) -> Any:
        return expect(self._block.get(name), kind, name, self._path)

    def _suits(self, context: Mapping[str, Any]) -> bool:
        return check_required_context(
            self._required, dict(context), allow_missing_keys=True
        ) and check_excluded_context(self._field("excludes_context", dict), dict(context))

    def _template(self, text: Any) -> Expansion:
        where = where_is(text, self._path)
        text = expect(text, str, "a template", self._path)
        try:
            parsed = parse_sentence(text).expression
        except (ParseError, AssertionError, RecursionError):
            raise InputError(
                f"{where}: cannot parse {text[:60]!r}; check that its brackets pair up"
            ) from None
        return self._converted(parsed, where, 0)

    def _converted(self, node: template.Expression, where: str, depth: int) -> Expansion:
        check_depth(depth // 2, self._path)
        if isinstance(node, template.TextChunk):
            return Say(node.text, where, piece=True) if node.text else InTurn(())
        if isinstance(node, template.RuleReference):
            if node.rule_name not in self._templates:
                raise InputError(
                    f"{where}: the rule <{node.rule_name}> is not defined; add it to expansion_rules"
                )
            key = f"{self._number}<{node.rule_name}>"
            if key not in self._rules:
                self._waiting[key] = node.rule_name
            return Reference(key, where)
        if isinstance(node, template.ListReference):
            return self._list(node, where)
        assert isinstance(node, template.Group)
        items = tuple(self._converted(item, where, depth + 1) for item in node.items)
        if isinstance(node, template.Permutation):
            if len(items) > MOST_PERMUTED:
                raise InputError(
                    f"{where}: has over {MOST_PERMUTED} parts in any order; put some of them in a fixed order"
                )
            # As rules, the parts are not walked again for each order.
            items = tuple(self._as_rule(item, f"({len(self._rules)})", where) for item in items)
            return OneOf(tuple(map(InTurn, permutations(items))))
        return OneOf(items) if isinstance(node, template.Alternative) else InTurn(items)

    def _as_rule(self, body: Expansion, name: str, where: str) -> Reference:
        self._rules[f"{self._number}{name}"] = Rule(name, body, where)
        return Reference(f"{self._number}{name}", where)

    def _list(self, node: template.ListReference, where: str) -> Expansion:
        name = f"{{{node.list_name}:{node.slot_name}}}"
        if f"{self._number}{name}" in self._rules:
            return Reference(f"{self._number}{name}", where)
        reference = self._as_rule(IMPOSSIBLE, name, where)
        if inline := node.get_inline_range():
            fields = {"range": dict(zip(("from", "to", "step"), inline, strict=True))}
        elif node.list_name in self._lists:
            fields = expect(self._lists[node.list_name], dict, f"the list {node.list_name}", self._path)
        elif node.list_name in _FROM_THE_HOME:
            self._lacking.add(node.list_name)
            return reference
        else:
            raise InputError(
                f"{where}: the list {{{node.list_name}}} is not defined; add it to lists or --lists"
            )
        if "values" in fields:
            values = list(self._values(fields["values"]))
        elif "range" in fields:
            values = _numbers(expect(fields["range"], dict, "range", self._path), where_is(fields, where))
        elif str(fields.get("wildcard")).lower() in ("true", "yes", "on"):
            values = [(Anything(), None)]
        else:
            raise InputError(
                f"{where_is(fields, where)}: the list {node.list_name} needs values, range or wildcard"
            )
        return self._as_rule(
            OneOf(tuple(Slot(said, node.slot_name, out) for said, out in values)), name, where
        )

    def _values(self, values: Any) -> Iterator[tuple[Expansion, str | None]]:
        for value in expect(values, list, "values", self._path):
            where = where_is(value, self._path)
            fields = value if isinstance(value, dict) else {"in": value}
            text = fields.get("in")
            text = str(text) if isinstance(text, int | float) else expect(text, str, "a value", self._path)
            if not text:
                raise InputError(f"{where}: a value has no words; add what is said for it, under `in`")
            if self._suits(expect(fields.get("context"), dict, "context", self._path)):
                said = self._template(text) if is_template(text) else Say(str(text), where, piece=True)
                out = fields.get("out", None if is_template(text) else text)
                yield said, None if out is None else str(out)


def _numbers(fields: dict[str, Any], where: str) -> list[tuple[Expansion, str | None]]:
    try:
        wholes = range(int(fields["from"]), int(fields["to"]) + 1, int(fields.get("step", 1)))
        fractions, multiplier = _FRACTIONS[fields.get("fractions", "")], float(fields.get("multiplier", 1))
        count = len(wholes) * len(fractions)
    except (KeyError, OverflowError, TypeError, ValueError):
        count = 0
    if not count or not math.isfinite(multiplier):
        raise InputError(
            f"{where}: the range cannot be read; give whole numbers `from` and `to`, in that order"
        )
    if count > MOST_NUMBERS:
        raise InputError(f"{where}: the range has over {MOST_NUMBERS:,} numbers; narrow it or give it a step")
    numbers = [whole + fraction for whole in wholes for fraction in fractions]
    return [(Say(f"{number:.12g}", where), f"{number * multiplier:.12g}") for number in numbers]
