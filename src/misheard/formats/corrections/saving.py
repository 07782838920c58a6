"""A file's text, and the way back to bytes as they were: packing, encoding, byte-order mark and line endings."""

import gzip
from itertools import product
from pathlib import Path

from misheard.formats.syntax.cells import Saver
from misheard.formats.syntax.xml_tree import declared_encoding
from misheard.io.files import DETECT, GZIP_MARK, decode_text, read_bytes, read_unpacked

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp1252", "gbk")


def opened_text(path: Path, encoding: str | None) -> tuple[str, Saver]:
    """A text that its own encoding cannot hold is saved as UTF-8, with the mark that outranks --encoding."""
    data = read_unpacked(path)
    encoding = encoding or declared_encoding(data)
    text = decode_text(data, path, encoding or DETECT)
    encodings = (encoding, *_ENCODINGS) if encoding else _ENCODINGS
    forms = product(encodings, ("", "\ufeff"), ("\n", "\r\n"))
    ending = "\r\n" if b"\r\n" in data else "\n"
    form = next((form for form in forms if _encoded(text, *form) == data), ("utf-8", "", ending))
    is_packed = read_bytes(path).startswith(GZIP_MARK)

    def save(new: str) -> bytes:
        saved = _encoded(new, *form)
        if saved is None:
            saved = ("\ufeff" + new.replace("\n", form[2])).encode("utf-8", "backslashreplace")
        return gzip.compress(saved, 4, mtime=0) if is_packed else saved

    return text, save


def _encoded(text: str, encoding: str, mark: str, ending: str) -> bytes | None:
    try:
        return (mark + text.replace("\n", ending)).encode(encoding)
    except UnicodeError:
        return None
