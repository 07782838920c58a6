"""The JSpeech Grammar Format."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from lark import Token, Tree

from misheard.errors import InputError
from misheard.formats.grammars.grammar_text import (
    MOST_FILES,
    Node,
    Tag,
    check_depth,
    check_may_link,
    number,
    parse,
    read_grammar_text,
    tagged,
)
from misheard.grammar.tree import IMPOSSIBLE, NOTHING, Expansion, OneOf, Reference, Repeat, Rule, Rules, Say
from misheard.io.files import is_file

_SYNTAX = r"""
start: HEADER? name? (use | rule)*
name: "grammar" WORD ";"
use: "import" RULE_NAME ";"
rule: [PUBLIC] RULE_NAME "=" choice ";"
choice: branch ("|" branch)*
branch: [WEIGHT] item+
item: (WORD | QUOTED_WORD | RULE_NAME | group | optional) (STAR | PLUS | TAG)*
group: "(" choice ")"
optional: "[" choice "]"
HEADER: /#JSGF[^;\n]*;/i
PUBLIC: "public"
STAR: "*"
PLUS: "+"
RULE_NAME: /<[^<>\s]+>/
WEIGHT: /\/[^\/*\n]+\//
TAG: /\{(\\.|[^\\}])*\}/s
QUOTED_WORD: /"(\\.|[^\\"\n])*"/
WORD: /(?!#JSGF)[^\s;=|*+<>()\[\]{}\/"]+/
%ignore /\s+/
%ignore /\/\/[^\n]*/
%ignore /\/\*.*?\*\//s
"""
_SUFFIXES = (".gram", ".jsgf", ".jsg")


@dataclass
class _File:
    path: Path
    name: str
    language: str | None
    definitions: dict[str, Node] = field(default_factory=dict)
    imports: list[Token] = field(default_factory=list)

    @property
    def public(self) -> list[str]:
        return [name for name, rule in self.definitions.items() if rule.children[0]]

    def key(self, rule: str) -> str:
        return f"<{self.name}.{rule}>"


def read_jsgf(path: Path, alone: bool = False) -> Rules:
    """Every public rule of the file is a command. Imports are files beside it, or below it by package."""
    return _Reader(path, alone).rules()


def _read_file(path: Path, name: str | None = None) -> _File:
    file = _File(path, name or path.stem, None)
    for part in parse(_SYNTAX, read_grammar_text(path), path).children:
        if isinstance(part, Token):
            file.language = next(iter(part.rstrip(";").split()[3:]), None)
        elif part.data == "name":
            file.name = name or str(part.children[0])
        elif part.data == "use":
            file.imports.append(part.children[0])
        elif file.definitions.setdefault((rule := part.children[1])[1:-1], part) is not part:
            raise InputError(f"{path}:{rule.line}: the rule {rule} is defined twice; rename one")
    return file


class _Reader:
    def __init__(self, path: Path, alone: bool) -> None:
        self._alone = alone
        self._main = _read_file(path)
        self._files = {self._main.name: self._main}
        self._waiting = [self._main]
        self._warnings: list[str] = []

    def rules(self) -> Rules:
        rules = {}
        while self._waiting:
            file = self._waiting.pop()
            self._imported = self._imports(file)
            for name, definition in file.definitions.items():
                _, token, choice = definition.children
                self._file, self._rule = file, name
                rules[file.key(name)] = Rule(str(token), self._choice(choice, 0), self._where(token))
        main = self._main
        root = OneOf(tuple(Reference(main.key(name), str(main.path)) for name in main.public))
        return Rules(str(main.path), root, rules, main.language, tuple(self._warnings))

    def _where(self, token: Token) -> str:
        return f"{self._file.path}:{token.line}"

    def _imports(self, file: _File) -> list[tuple[_File, str]]:
        imported = []
        for token in file.imports:
            where = f"{file.path}:{token.line}"
            grammar, _, rule = token[1:-1].rpartition(".")
            other = self._open(grammar, file, where)
            if rule != "*" and rule not in other.public:
                raise InputError(f"{where}: {other.path} has no public rule <{rule}>; make it public")
            imported += [(other, name) for name in other.public if rule in ("*", name)]
        return imported

    def _open(self, grammar: str, importer: _File, where: str) -> _File:
        if grammar in self._files:
            return self._files[grammar]
        check_may_link(self._alone, where)
        if not re.fullmatch(r"[\w$-]+(\.[\w$-]+)*", grammar):
            raise InputError(f"{where}: {grammar!r} is not a grammar's name; write <grammar.rule>")
        if len(self._files) >= MOST_FILES:
            raise InputError(f"{where}: imports over {MOST_FILES} files; join some of them")
        parts, here = grammar.split("."), importer.path.parent
        folders = [here, self._main.path.parent]
        package = importer.name.split(".")[:-1]
        if package and list(here.resolve().parts[-len(package) :]) == package:
            folders.append(here.resolve().parents[len(package) - 1])
        names = [name + suffix for name in ("/".join(parts), grammar, parts[-1]) for suffix in _SUFFIXES]
        path = next((folder / name for name in names for folder in folders if is_file(folder / name)), None)
        if path is None:
            raise InputError(f"{where}: cannot find the grammar {grammar}; put {parts[-1]}.gram in {here}")
        self._files[grammar] = _read_file(path, grammar)
        self._waiting.append(self._files[grammar])
        return self._files[grammar]

    def _choice(self, choice: Node, depth: int) -> Expansion:
        check_depth(depth, self._file.path)
        weights, branches = [], []
        for branch in choice.children:
            weight, *items = branch.children
            weights.append(
                number(weight[1:-1].rstrip("fF "), self._where(weight), "weight") if weight else 1.0
            )
            parts = [part for item in items for part in self._item(item, depth)]
            branches.append(tagged(parts, self._rule, self._warnings))
        return branches[0] if len(branches) == 1 and weights[0] else OneOf(tuple(branches), tuple(weights))

    def _item(self, item: Node, depth: int) -> list[Expansion | Tag]:
        head, *signs = item.children
        parts: list[Expansion | Tag] = [self._atom(head, depth)]
        for sign in signs:
            if sign.type == "TAG":
                parts.append(Tag(_unescaped(sign), self._where(sign)))
            else:
                parts = [Repeat(tagged(parts, self._rule, self._warnings), int(sign == "+"), None)]
        return parts

    def _atom(self, head: Node, depth: int) -> Expansion:
        if isinstance(head, Tree):
            inner = self._choice(head.children[0], depth + 1)
            return Repeat(inner, 0, 1) if head.data == "optional" else inner
        if head.type == "RULE_NAME":
            return self._reference(head)
        return Say(_unescaped(head) if head.type == "QUOTED_WORD" else str(head), self._where(head))

    def _reference(self, token: Token) -> Expansion:
        if token in ("<NULL>", "<VOID>"):
            return NOTHING if token == "<NULL>" else IMPOSSIBLE
        file, where = self._file, self._where(token)
        grammar, _, rule = token[1:-1].rpartition(".")

        def named(other: _File) -> bool:
            return grammar in ("", other.name, other.name.rpartition(".")[2])

        if rule in file.definitions and named(file):
            return Reference(file.key(rule), where)
        keys = sorted({other.key(name) for other, name in self._imported if name == rule and named(other)})
        # A rule that is named in full needs no import.
        if not keys and grammar and rule in (other := self._open(grammar, file, where)).public:
            keys = [other.key(rule)]
        if len(keys) > 1:
            raise InputError(f"{where}: {token} could be {' or '.join(keys)}; write the one that is meant")
        if not keys:
            raise InputError(f"{where}: the rule {token} is not defined; define it, or import it")
        return Reference(keys[0], where)


def _unescaped(token: str) -> str:
    return re.sub(r"\\(.)", r"\1", token[1:-1])
