"""The lines of a lattice or a language model: text files that are large, and often gzipped."""

import re
from collections.abc import Iterator
from pathlib import Path

from misheard.errors import InputError
from misheard.io.files import decode_text, read_unpacked

Line = tuple[int, str]
"""A line's number, and its text without the space around it."""

MOST_BYTES = 1 << 30
_MOST_LINE = 1 << 20
# Kaldi's archives, OpenFst, Sphinx's trie and KenLM.
_BINARY = re.compile(rb"[^\n\0]{1,200} \0B|[^\n\0]{0,200}\xd6\xfd\xb2\x7e|Trie Language Model|mmap lm")


def read_lines(path: Path) -> Iterator[Line]:
    return numbered_lines(read_large_text(path), path)


def read_large_text(path: Path) -> str:
    data = read_unpacked(path, MOST_BYTES)
    if _BINARY.match(data):
        raise InputError(f"{path}: is binary; write it as text (with `ark,t:` in Kaldi, or as ARPA)")
    return decode_text(data, path)


def numbered_lines(text: str, path: Path) -> Iterator[Line]:
    """The lines that are not blank. A gap in the numbers shows where blank ones were."""
    number, counted = 1, 0
    for found in re.finditer(r"\S.*", text):
        start, end = found.span()
        number += text.count("\n", counted, start)
        counted = end
        if end - start > _MOST_LINE:
            raise InputError(
                f"{path}:{number}: has over {_MOST_LINE:,} characters; check that it is the right file"
            )
        yield number, found.group().rstrip(" \t")


def is_index(text: str) -> bool:
    return text.isascii() and text.isdigit() and len(text) < 18
