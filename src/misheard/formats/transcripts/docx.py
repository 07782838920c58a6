"""The text of a Word document as it reads with its tracked changes accepted."""

import io
import zipfile
import zlib
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from misheard.errors import InputError
from misheard.limits import MOST_TRANSCRIPT_BYTES, check_expansion, check_size

ZIP_MARK = b"PK\x03\x04"
_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Deleted and moved text, a drawing's second copy, tab stops and the readings above Han characters.
_UNREAD = ("del", "moveFrom", "Fallback", "pPr", "rt")
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError)
# zipfile's words for a password, an unknown compression and bad offsets, and expat's for an encoding.
_UNSUPPORTED = (RuntimeError, ValueError, OverflowError, LookupError)


def docx_text(data: bytes, path: Path) -> str:
    """A line for each paragraph of the body, tables included. Headers, comments and footnotes are left out."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            part = next((one for one in archive.infolist() if _is_body(one.filename)), None)
            if part is None:
                raise InputError(
                    f"{path}: is an archive but not a Word document; save it as .docx or plain text"
                )
            check_size(part.file_size, MOST_TRANSCRIPT_BYTES, path)
            check_expansion(part.file_size, len(data), path)
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with archive.open(part) as body:
                reader = _Body(path)
                while block := body.read(1 << 20):
                    reader.parser.Parse(block)
                reader.parser.Parse(b"", True)
                return "".join(reader.parts)
    except _DAMAGE + _UNSUPPORTED:
        raise InputError(f"{path}: is a damaged or locked document; save it again as .docx") from None


def _is_body(name: str) -> bool:
    return name.removesuffix(".xml").rstrip("0123456789") == "word/document"


class _Body:
    def __init__(self, path: Path) -> None:
        self.parts: list[str] = []
        self._path, self._unread, self._in_text = path, 0, False
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._open, self._close
        self.parser.CharacterDataHandler, self.parser.StartDoctypeDeclHandler = self._text, self._refuse

    def _open(self, tag: str, _attributes: object) -> None:
        name = tag.rpartition(":")[2]
        self._unread += name in _UNREAD
        self._in_text = name == "t"
        if name in _CHARACTERS and not self._unread:
            self.parts.append(_CHARACTERS[name])

    def _close(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        self._unread -= name in _UNREAD
        self._in_text = False
        if name == "p" and not self._unread:
            self.parts.append("\n")

    def _text(self, text: str) -> None:
        if self._in_text and not self._unread:
            self.parts.append(text)

    def _refuse(self, *_declaration: object) -> NoReturn:
        raise InputError(
            f"{self._path}: declares XML entities, which are never expanded; save it again from Word"
        )
