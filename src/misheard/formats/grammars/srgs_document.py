"""One SRGS file, whether it is in XML or ABNF."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from misheard.errors import InputError
from misheard.formats.grammars.grammar_text import check_may_link, number
from misheard.grammar.tree import IMPOSSIBLE, NOTHING, Anything, Expansion, OneOf, Reference, Repeat, Rule
from misheard.io.files import is_file

SPECIAL: dict[str, Expansion] = {"NULL": NOTHING, "VOID": IMPOSSIBLE, "GARBAGE": Anything(optional=True)}


@dataclass
class Document:
    """One file, as either form's reader fills it. `links` are the rules that it uses from other files."""

    path: Path
    alone: bool = False
    root: str | None = None
    language: str | None = None
    literal_tags: bool = False
    rules: dict[str, Rule] = field(default_factory=dict)
    public: list[str] = field(default_factory=list)
    links: list[tuple[Path, str, str]] = field(default_factory=list)
    uses: list[tuple[str, str]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def declare(self, name: str, value: str, where: str) -> None:
        if name == "mode" and value != "voice":
            raise InputError(
                f"{where}: is a grammar for {value}, not for speech; give one whose mode is `voice`"
            )
        if name == "root":
            self.root = value
            self.uses.append((value, where))
        elif name == "language":
            self.language = value
        elif name == "tag-format":
            self.literal_tags = "literals" in value

    def define(self, name: str, body: Expansion, public: bool, where: str) -> None:
        if name in self.rules or name in SPECIAL:
            raise InputError(f"{where}: the rule ${name} is already defined; rename it")
        self.rules[name] = Rule(f"${name}", body, where)
        if public:
            self.public.append(name)

    def reference(self, uri: str, where: str) -> Reference:
        """`#rule`, `file#rule`, or `file` for its root."""
        file, _, name = uri.partition("#")
        check_may_link(self.alone and bool(file), where)
        if re.match(r"[a-zA-Z][\w+.-]*:|[/\\]", unquote(file)):
            raise InputError(
                f"{where}: {uri!r} is not a relative path, and nothing is fetched; "
                "save that grammar beside this one and refer to it by name"
            )
        path = self.path.parent / unquote(file) if file else self.path
        if not file:
            self.uses.append((name, where))
        elif is_file(path):
            self.links.append((path, name, where))
        else:
            raise InputError(f"{where}: cannot find the grammar {file!r}; put it in {self.path.parent}")
        return Reference(rule_key(path, name), where)

    def entry(self) -> Expansion:
        """The root; without one, every public rule."""
        names = [self.root] if self.root else self.public
        return OneOf(tuple(Reference(rule_key(self.path, name), str(self.path)) for name in names))


def repeated(item: Expansion, times: str, probability: str | None, where: str) -> Repeat:
    """`times` is `2`, `2-5` or `2-`."""
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(-)\s*([0-9]{1,9})?\s*)?", times)
    if not match or (match[3] and int(match[3]) < int(match[1])):
        raise InputError(f"{where}: cannot repeat {times.strip()!r} times; write it like 2, 2-5 or 2-")
    most = int(match[3]) if match[3] else None if match[2] else int(match[1])
    again = number(probability, where, "probability", 1) if probability else 0.5
    return Repeat(item, int(match[1]), most, again)


def rule_key(path: Path, rule: str) -> str:
    return f"{path.resolve()}#{rule}"
