"""An EPUB's chapters, in reading order."""

import posixpath
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from misheard.errors import InputError
from misheard.formats.syntax.archives import ZIP_MARK, Archive, opened_archive
from misheard.formats.syntax.xml_tree import declared_encoding, parse_xml
from misheard.formats.transcripts.format import Container
from misheard.formats.transcripts.web_page import page_text
from misheard.io.files import decode_text

_INDEX, _LOCKS = "META-INF/container.xml", "META-INF/encryption.xml"


def _text(data: bytes, path: Path) -> str | None:
    if not data.startswith(ZIP_MARK) or _INDEX.encode() not in data:
        return None
    with opened_archive(data, path, "copy or export it again") as archive:
        chapters = _chapters(archive, path)
        # Fonts are often encrypted in books that are otherwise open.
        locks = _tree(archive, _LOCKS, path).iter("CipherReference") if _LOCKS in archive.names else ()
        if not {unquote(lock.get("URI", "")) for lock in locks}.isdisjoint(chapters):
            raise InputError(f"{path}: is an EPUB with copy protection; give a copy without it")
        text = "\n\n".join(page_text(_part(archive, name, path), f"{path}: {name!r}") for name in chapters)
    if not text.strip():
        raise InputError(f"{path}: is an EPUB without text; give one whose pages are not pictures")
    return text


def _chapters(archive: Archive, path: Path) -> list[str]:
    """Without the table of contents, and what lies outside the reading order, as notes do."""
    package = [one.attrib["full-path"] for one in _tree(archive, _INDEX, path).iter("rootfile")][0]  # noqa: RUF015
    root = _tree(archive, package, path)
    items = {item.get("id"): item for item in root.iter("item")}
    spine = [items[one.get("idref")] for one in root.iter("itemref") if one.get("linear") != "no"]
    return [
        posixpath.normpath(posixpath.join(posixpath.dirname(package), unquote(item.attrib["href"])))
        for item in spine
        if "html" in item.get("media-type", "html") and "nav" not in item.get("properties", "").split()
    ]


def _part(archive: Archive, name: str, path: Path) -> str:
    data = archive.read(name)
    return decode_text(data, f"{path}: {name!r}", declared_encoding(data))


def _tree(archive: Archive, name: str, path: Path) -> Element:
    return parse_xml(_part(archive, name, path), f"{path}: {name!r}")


EPUB = Container(text=_text, suffixes=(".epub",))
