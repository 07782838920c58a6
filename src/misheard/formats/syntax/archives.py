"""Documents that are zip archives, read within the stated limits."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.parsers import expat

from misheard.errors import InputError
from misheard.limits import MOST_TRANSCRIPT_BYTES, check_expansion, check_size

ZIP_MARK = b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, zlib.error, expat.ExpatError, EOFError, OSError)
# zipfile's words for a password, an unknown compression, bad offsets and a missing part; expat's for an encoding.
_UNSUPPORTED = (RuntimeError, ValueError, OverflowError, LookupError)


class Archive:
    """The limits count all the parts that are read, together."""

    def __init__(self, data: bytes, path: Path) -> None:
        self._zip, self._path = zipfile.ZipFile(io.BytesIO(data)), path
        self._packed, self._unpacked = len(data), 0
        self.names = self._zip.namelist()

    def read(self, name: str) -> bytes:
        part = self._zip.getinfo(name)
        self._unpacked += part.file_size
        check_size(self._unpacked, MOST_TRANSCRIPT_BYTES, self._path)
        check_expansion(self._unpacked, self._packed, self._path)
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile
        with self._zip.open(part) as file:
            # Without a count, all is unpacked before the size is checked.
            return file.read(part.file_size + 1)


@contextmanager
def opened_archive(data: bytes, path: Path, fix: str) -> Iterator[Archive]:
    """Any damage that the block meets becomes one message, which ends in `fix`."""
    try:
        yield Archive(data, path)
    except _DAMAGE + _UNSUPPORTED:
        raise InputError(f"{path}: is a damaged or locked document; {fix}") from None
