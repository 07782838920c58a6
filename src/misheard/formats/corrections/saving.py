"""A file's text, and the way back to bytes as they were: packing, encoding, byte-order mark and line endings."""

import gzip
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from misheard.formats.syntax.cells import Saver
from misheard.formats.syntax.xml_tree import declared_encoding
from misheard.io.files import DETECT, GZIP_MARK, decode_text, read_bytes, read_unpacked

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp1252", "gbk")
_ENDING = re.compile(r"\r\r\n|\r\n|\r|\n")
_MARK = "\ufeff"


def opened_text(path: Path, encoding: str | None) -> tuple[str, Saver]:
    """A text that its own encoding cannot hold is saved as UTF-8, with the mark that outranks --encoding."""
    data = read_unpacked(path)
    encoding = encoding or declared_encoding(data)
    text = decode_text(data, path, encoding or DETECT)
    own, mark, endings = _form(data, text, (encoding, *_ENCODINGS) if encoding else _ENCODINGS)
    is_packed = read_bytes(path).startswith(GZIP_MARK)

    def save(new: str) -> bytes:
        new = _with_endings(new, text, endings)
        try:
            saved = (mark + new).encode(own)
        except UnicodeError:
            saved = (_MARK + new).encode("utf-8", "backslashreplace")
        return gzip.compress(saved, 4, mtime=0) if is_packed else saved

    return text, save


def _form(data: bytes, text: str, encodings: Sequence[str]) -> tuple[str, str, list[str]]:
    """The encoding and byte-order mark that give `data`, and each line's ending."""
    for encoding in encodings:
        with suppress(UnicodeError):
            raw = data.decode(encoding)
            if _ENDING.sub("\n", raw.removeprefix(_MARK)) == text and raw.encode(encoding) == data:
                return encoding, _MARK * raw.startswith(_MARK), _ENDING.findall(raw)
    return "utf-8", "", ["\r\n" if b"\r\n" in data else "\n"]


def _with_endings(new: str, old: str, endings: Sequence[str]) -> str:
    """A file that several programs have written may mix them. A new line ends like the one that it replaces."""
    if len(set(endings)) < 2:
        return new.replace("\n", endings[0]) if endings else new
    *lines, last = new.split("\n")
    sources = list(range(len(lines)))
    if len(lines) != len(endings):
        for block in Levenshtein.opcodes(old.split("\n")[:-1], lines, score_hint=32):
            for step, at in enumerate(range(block.dest_start, block.dest_end)):
                sources[at] = min(block.src_start + step, len(endings) - 1)
    return "".join(line + endings[source] for line, source in zip(lines, sources, strict=True)) + last
