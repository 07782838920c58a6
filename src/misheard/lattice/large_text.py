"""Lattices and language models are large text files, often gzipped. This reads and writes them."""

import gzip
import re
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from misheard.errors import InputError
from misheard.files import atomic_path, decode_text, unreadable

Line = tuple[int, str]
"""A line's number, and its text without the space around it."""

MOST_BYTES = 1 << 30
MOST_LINE = 1 << 20
_MOST_EXPANSION = 200  # real files shrink 3 to 30 times
_BLOCK = 1 << 24


def read_lines(path: Path) -> Iterator[Line]:
    """The lines that are not blank. A gap in the numbers shows where blank ones were."""
    try:
        with path.open("rb") as file:
            data = _unpacked(file, path)
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    if re.match(rb"[^\n\0]{1,200} \0B|[^\n\0]{0,200}\xd6\xfd\xb2\x7e|Trie Language Model|mmap lm", data):
        raise InputError(f"{path}: is binary; write it as text (with `ark,t:` in Kaldi, or as ARPA)")
    return _lines(decode_text(data, path), path)


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Gzipped if the name ends in .gz."""
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        encoded = (f"{line}\n".encode("utf-8", "backslashreplace") for line in lines)
        if path.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", 4, file, mtime=0) as packed:
                packed.writelines(encoded)
        else:
            file.writelines(encoded)


def _unpacked(file: BinaryIO, path: Path) -> bytes:
    too_large = InputError(f"{path}: holds over {MOST_BYTES >> 20} MB of text; split it, or prune it first")
    if not file.seekable():
        raise InputError(f"{path}: is a pipe; save it to a file first")
    packed, size = file.read(2) == b"\x1f\x8b", file.seek(0, 2)
    file.seek(0)
    if size > MOST_BYTES:
        raise too_large
    if not packed:
        return file.read(size)
    blocks, total = [], 0
    try:
        with gzip.GzipFile(fileobj=file) as text:
            while block := text.read(_BLOCK):
                blocks.append(block)
                total += len(block)
                if total > MOST_BYTES:
                    raise too_large
                if total > _BLOCK + _MOST_EXPANSION * file.tell():
                    raise InputError(
                        f"{path}: unpacks to over {_MOST_EXPANSION} times its size; if that is right, gunzip it first"
                    )
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path}: its gzip data is damaged or cut off; copy or write it again") from None
    return b"".join(blocks)


def _lines(text: str, path: Path) -> Iterator[Line]:
    number, counted = 1, 0
    for found in re.finditer(r"\S.*", text):
        start, end = found.span()
        number += text.count("\n", counted, start)
        counted = end
        if end - start > MOST_LINE:
            raise InputError(
                f"{path}:{number}: has over {MOST_LINE:,} characters; check that it is the right file"
            )
        yield number, found.group().rstrip(" \t")
