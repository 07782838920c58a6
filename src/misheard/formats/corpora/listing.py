"""A corpus as a stream of known length. A long manifest is read a block at a time, so memory stays flat."""

import gzip
import os
import re
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from misheard.errors import InputError
from misheard.formats.corpora.layout import Corpus, Item
from misheard.formats.corpora.lhotse import lhotse_kind
from misheard.formats.corpora.manifest import open_manifest
from misheard.formats.corpora.read import is_corpus, open_corpus
from misheard.formats.hints import Hints
from misheard.formats.syntax.json_lines import Row, parse_rows
from misheard.io.files import GZIP_MARK, decode_text, unreadable
from misheard.io.urls import Url
from misheard.limits import check_expansion
from misheard.records import Utterance

_BLOCK_BYTES = 1 << 20
_LONGEST_LINE = 1 << 25
_HEAD_ROWS = 100


@dataclass(frozen=True)
class Listing:
    """It can be gone through more than once. without_text: as in Corpus."""

    count: int
    read: Callable[[], Iterator[Item]]
    without_text: str = Corpus.without_text

    @classmethod
    def of(cls, items: Sequence[Item]) -> "Listing":
        return cls(len(items), items.__iter__)

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Item]:
        return self.read()


def list_source(path: Path, hints: Hints) -> Listing:
    """A corpus, or one recording as a corpus without text."""
    return list_corpus(path, hints) if is_corpus(path) else Listing.of([Utterance(id=path.stem, audio=path)])


def list_corpus(path: Path, hints: Hints) -> Listing:
    # Whatever is wrong or unusual about a file is left to the reader that sees all of it.
    with suppress(InputError, OSError):
        if not hints.encoding and path.is_file() and (listing := _long_manifest(path, hints)):
            return listing
    corpus = open_corpus(path, hints)
    return replace(Listing.of(corpus.items), without_text=corpus.without_text)


def _long_manifest(path: Path, hints: Hints) -> Listing | None:
    with path.open("rb") as file:
        stamp = _stamp(path, file)
    blocks = _blocks(path, stamp)
    first = next(blocks, "")
    if not re.match(r'\{".*\}\s*\n', first):
        return None
    counts = [_rows_in(block) for block in blocks]
    if not counts:
        return None
    head = list(parse_rows(first, path))[:_HEAD_ROWS]
    if not hints.audio_column and lhotse_kind(head):
        return None
    without_text = open_manifest(head, path, hints).without_text
    return Listing(_rows_in(first) + sum(counts), partial(_items, path, stamp, head, hints), without_text)


def _rows_in(block: str) -> int:
    return sum(bool(line.strip()) for line in block.split("\n"))


def _items(path: Path, stamp: object, head: Sequence[Row], hints: Hints) -> Iterator[Item]:
    """The first rows settle the columns and where the audio lies, so each block is read behind them."""
    before = 0
    for block in _blocks(path, stamp):
        # The empty row keeps a damaged first line from passing for the start of a JSON list.
        _, *rows = parse_rows("{}\n" + block, path)
        rows = [_moved(row, before - 1, path) for row in rows]
        yield from open_manifest([*head, *rows], path, hints).items[len(head) :]
        before += block.count("\n")


def _moved(row: Row, lines: int, path: Path) -> Row:
    number, value = row
    if isinstance(value, InputError):
        value = InputError(str(value).replace(f"{path}:{number}:", f"{path}:{number + lines}:", 1))
    return number + lines, value


def _stamp(path: Path, file: BinaryIO) -> object:
    """A URL's copy is as old as its fetching, so its time says nothing."""
    status = os.fstat(file.fileno())
    return status.st_size, None if isinstance(path, Url) else status.st_mtime_ns


def _blocks(path: Path, stamp: object) -> Iterator[str]:
    """Whole lines of UTF-8."""
    try:
        with path.open("rb") as raw:
            is_packed = raw.peek(2).startswith(GZIP_MARK)
            file = gzip.GzipFile(fileobj=raw) if is_packed else raw
            while block := file.read(_BLOCK_BYTES):
                block += file.readline(_LONGEST_LINE)
                if _stamp(path, raw) != stamp:
                    raise InputError(
                        f"{path}: changed while it was being read; leave it alone until the run ends"
                    )
                check_expansion(file.tell(), raw.tell(), path)
                if len(block) >= _BLOCK_BYTES + _LONGEST_LINE:
                    raise InputError(f"{path}: has a line of over {_LONGEST_LINE >> 20} MB; split it")
                yield decode_text(block, path, "utf-8")
    except (OSError, EOFError, zlib.error) as error:
        raise unreadable(path, error) from None
