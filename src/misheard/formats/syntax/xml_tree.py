"""XML as a tree without namespaces, and as cells. Entities are never expanded."""

import codecs
import html
import re
from collections.abc import Collection, Iterator
from functools import partial
from pathlib import Path
from typing import NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from misheard.errors import InputError
from misheard.formats.syntax.cells import Cell, Piece, pieced_cell
from misheard.limits import MOST_XML_NESTING

LINE = "@line"
"""The attribute that holds the number of an element's line. No file can have one of this name."""

_ROOT = re.compile(
    r"(?:\s++|<\?(?>.*?\?>)|<!--(?>.*?-->)|<!DOCTYPE[^\[>]*+(?:\[(?>.*?\]\s*>)|>))*+"
    r"<(?:[\w.-]+:)?([^\W\d][\w.-]*)(?=[\s/>])",
    re.S | re.I,
)
_DECLARED = re.compile(rb"""(?:<\?xml[^>]*encoding|<meta[^>]*charset)\s*=\s*["']?([\w-]{1,30})""", re.I)
_PIECE = re.compile(
    r"""(?P<hidden><!--.*?-->|<\?.*?\?>|<!\[CDATA\[|\]\]>)|(?P<entity>&\#?\w+;)
    | </?(?:[\w.-]+:)?(?P<tag>[\w.-]+)(?:[^<>"']++|"[^"]*+"|'[^']*+')*+> | [^<&\]]+ | .""",
    re.S | re.X,
)


def root_name(text: str) -> str | None:
    """Of the element with which a text opens, after any declarations and comments."""
    found = _ROOT.match(text, 0, 100_000)
    return found[1] if found else None


def declared_encoding(data: bytes) -> str | None:
    """The code page that XML or HTML names, unless an editor has since saved it as UTF-8."""
    found = _DECLARED.search(data, 0, 2048) if data[:200].lstrip().startswith(b"<") else None
    if not found or re.match(rb"(?i)utf|(?:us-)?ascii", found[1]):
        return None
    try:
        name = codecs.lookup(found[1].decode()).name
        if "<a>".encode(name) == b"<a>":
            data.decode()
    except UnicodeDecodeError:
        return "cp1252" if name == "iso8859-1" else name  # as browsers take it
    except (LookupError, ValueError):
        pass
    return None


def refuse_entities(name: object) -> NoReturn:
    raise InputError(f"{name}: declares XML entities, which are never expanded; write their text out")


def parse_xml(text: str, name: Path | str) -> Element:
    """Elements and attributes lose their prefixes. `name` is for messages."""
    parser, builder, depth = expat.ParserCreate("utf-8"), TreeBuilder(), 0
    blank_lines = text.count("\n", 0, len(text) - len(text.lstrip()))

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > MOST_XML_NESTING:
            raise InputError(
                f"{name}: is over the limit of {MOST_XML_NESTING} nested elements; check its tags"
            )
        plain = {key.rpartition(":")[2]: value for key, value in attributes.items() if "xmlns" not in key}
        builder.start(tag.rpartition(":")[2], plain | {LINE: str(parser.CurrentLineNumber + blank_lines)})

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = builder.data
    parser.EntityDeclHandler = lambda *_: refuse_entities(name)
    parser.SkippedEntityHandler = lambda *_: refuse_entities(name)
    try:
        parser.Parse(text.lstrip().encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(
            f"{name}:{error.lineno + blank_lines}: is not valid XML ({cause}); correct it, or export it again"
        ) from None
    return builder.close()


def xml_cells(raw: str, inline: Collection[str] = ()) -> Iterator[Cell]:
    """Each stretch of text. Elements named in `inline` may lie inside one, and even inside a word."""
    is_unicode = not re.match(r"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)""", raw, re.I)
    pieces: list[Piece] = []
    start = 0
    for found in _PIECE.finditer(raw):
        if found["tag"] and found["tag"] not in inline:
            if any(text.strip() for _, text in pieces):
                yield pieced_cell(start, pieces, partial(_escaped, is_unicode))
            pieces, start = [], found.end()
        elif found["tag"] or found["hidden"]:
            pieces.append((found[0], ""))
        else:
            character = html.unescape(found[0]) if found["entity"] else ""
            pieces.append((found[0], character if len(character) == 1 else found[0]))


def _escaped(is_unicode: bool, text: str) -> str:
    text = html.escape(text, quote=False)
    return text if is_unicode else text.encode("ascii", "xmlcharrefreplace").decode()
