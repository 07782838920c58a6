"""A long list of UTF-8, read a block of whole lines at a time."""

import gzip
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from misheard.errors import InputError
from misheard.io.files import GZIP_MARK, decode_text, unreadable
from misheard.io.urls import Url
from misheard.limits import check_expansion

_BLOCK_BYTES = 1 << 20
_LONGEST_LINE = 1 << 25


class Blocks:
    """It can be gone through more than once, so long as the file stays as it was."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp: object = None

    def __iter__(self) -> Iterator[str]:
        path = self._path
        try:
            with path.open("rb") as raw:
                is_packed = raw.peek(2).startswith(GZIP_MARK)
                file = gzip.GzipFile(fileobj=raw) if is_packed else raw
                while block := file.read(_BLOCK_BYTES):
                    block += file.readline(_LONGEST_LINE)
                    self._check_unchanged(raw)
                    check_expansion(file.tell(), raw.tell(), path)
                    if len(block) >= _BLOCK_BYTES + _LONGEST_LINE:
                        raise InputError(f"{path}: has a line of over {_LONGEST_LINE >> 20} MB; split it")
                    yield decode_text(block, path, "utf-8")
        except (OSError, EOFError, zlib.error) as error:
            raise unreadable(path, error) from None

    def lines(self) -> Iterator[str]:
        return (line for block in self for line in block.removesuffix("\n").split("\n"))

    def _check_unchanged(self, file: BinaryIO) -> None:
        """A URL's copy is as old as its fetching, so its time says nothing."""
        status = os.fstat(file.fileno())
        stamp = status.st_size, None if isinstance(self._path, Url) else status.st_mtime_ns
        self._stamp = self._stamp or stamp
        if stamp != self._stamp:
            raise InputError(
                f"{self._path}: changed while it was being read; leave it alone until the run ends"
            )
