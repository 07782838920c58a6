"""SRGS in its XML form."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from misheard.errors import InputError
from misheard.formats.grammars.grammar_text import Tag, check_depth, number, tagged
from misheard.formats.grammars.srgs_document import SPECIAL, Document, repeated
from misheard.grammar.tree import Expansion, OneOf, Say

_DECLARATIONS = {"mode": "mode", "root": "root", "xml:lang": "language", "tag-format": "tag-format"}
_HEADER = ("meta", "metadata", "lexicon", "tag")


@dataclass
class _Element:
    name: str
    attributes: dict[str, str]
    where: str
    children: list["_Element | Say"] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(child.text for child in self.children if isinstance(child, Say))

    def elements(self, *names: str) -> list["_Element"]:
        """The children, which must all be elements with these names."""
        for child in self.children:
            if child.text.strip() if isinstance(child, Say) else child.name not in names:
                found = repr(child.text.strip()[:40]) if isinstance(child, Say) else f"<{child.name}>"
                raise InputError(f"{child.where}: {found} cannot be in <{self.name}>; put it in <{names[0]}>")
        return [child for child in self.children if isinstance(child, _Element)]


def read_xml(text: str, document: Document) -> None:
    grammar = _parse(text, document.path)
    if grammar.name != "grammar":
        raise InputError(f"{grammar.where}: begins with <{grammar.name}>; give an SRGS file, with <grammar>")
    for attribute, name in _DECLARATIONS.items():
        if attribute in grammar.attributes:
            document.declare(name, grammar.attributes[attribute], grammar.where)
    for rule in grammar.elements("rule", *_HEADER):
        if rule.name == "rule":
            if not (name := rule.attributes.get("id", "")):
                raise InputError(f"{rule.where}: the <rule> has no id; give it one")
            public = rule.attributes.get("scope") == "public"
            document.define(name, _sequence(rule, name, document), public, rule.where)


def _parse(text: str, path: Path) -> _Element:
    """Expat itself, because ElementTree keeps no line numbers. It opens no DTD unless it is told how."""
    parser = expat.ParserCreate("utf-8")
    # Blank lines before the declaration are not XML, but editors leave them.
    skipped = text[: len(text) - len(text.lstrip())].count("\n")
    stack = [_Element("", {}, "")]

    def where() -> str:
        return f"{path}:{parser.CurrentLineNumber + skipped}"

    def start(name: str, attributes: dict[str, str]) -> None:
        check_depth(len(stack) // 2, path)
        stack.append(_Element(name.rpartition(":")[2], attributes, where()))
        stack[-2].children.append(stack[-1])

    def refuse_entity(name: str, *_: object) -> NoReturn:
        raise InputError(f"{where()}: the XML entity {name!r} is not expanded; write its text out")

    parser.buffer_text, parser.buffer_size = True, len(text.encode()) + 1
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = lambda data: stack[-1].children.append(Say(data, stack[-1].where))
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse_entity
    try:
        parser.Parse(text.lstrip().encode(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"{path}:{error.lineno + skipped}: {expat.ErrorString(error.code)}; correct the XML"
        ) from None
    return next(child for child in stack[0].children if isinstance(child, _Element))


def _sequence(element: _Element, rule: str, document: Document) -> Expansion:
    parts: list[Expansion | Tag] = []
    for child in element.children:
        if isinstance(child, Say):
            parts += [Say(child.text.replace('"', " "), child.where)] if child.text.strip() else []
        elif child.name != "example":
            parts.append(_part(child, rule, document))
    whole = tagged(parts, rule, document.warnings, document.literal_tags)
    if "repeat" not in element.attributes:
        return whole
    return repeated(whole, element.attributes["repeat"], element.attributes.get("repeat-prob"), element.where)


def _part(element: _Element, rule: str, document: Document) -> Expansion | Tag:
    attributes, where = element.attributes, element.where
    match element.name:
        case "item":
            return _sequence(element, rule, document)
        case "token":
            return Say(element.text, where)
        case "tag":
            return Tag(element.text, where)
        case "one-of":
            items = element.elements("item")
            weights = tuple(
                number(item.attributes.get("weight", "1"), item.where, "weight") for item in items
            )
            return OneOf(tuple(_sequence(item, rule, document) for item in items), weights)
        case "ruleref" if "uri" in attributes:
            return document.reference(attributes["uri"], where)
        case "ruleref" if attributes.get("special") in SPECIAL:
            return SPECIAL[attributes["special"]]
        case "ruleref":
            raise InputError(
                f"{where}: the <ruleref> names no rule; give it a uri, or special {', '.join(SPECIAL)}"
            )
    raise InputError(
        f"{where}: <{element.name}> cannot be in a rule; use item, one-of, ruleref, token or tag"
    )
