"""A corpus as a stream of known length. A long manifest is read a block at a time, so memory stays flat."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.blocks import Blocks
from misheard.formats.corpora.layout import Corpus, Item, Stream
from misheard.formats.corpora.lhotse import lhotse_kind
from misheard.formats.corpora.manifest import open_manifest
from misheard.formats.corpora.manifest_rows import HEAD_ROWS
from misheard.formats.corpora.read import is_corpus, open_corpus
from misheard.formats.hints import Hints
from misheard.formats.syntax.json_lines import Row, parse_rows
from misheard.records import Utterance


@dataclass(frozen=True)
class Listing(Stream):
    """without_text: as in Corpus."""

    without_text: str = Corpus.without_text

    @classmethod
    def of(cls, items: Sequence[Item]) -> "Listing":
        return cls(len(items), items.__iter__)


def list_source(path: Path, hints: Hints) -> Listing:
    """A corpus, or one recording as a corpus without text."""
    return list_corpus(path, hints) if is_corpus(path) else Listing.of([Utterance(id=path.stem, audio=path)])


def list_corpus(path: Path, hints: Hints) -> Listing:
    # Whatever is wrong or unusual about a file is left to the reader that sees all of it.
    with suppress(InputError, OSError):
        if not hints.encoding and path.is_file() and (listing := _long_manifest(path, hints)):
            return listing
    corpus = open_corpus(path, hints)
    return Listing(len(corpus.stream), corpus.stream.__iter__, corpus.without_text)


def _long_manifest(path: Path, hints: Hints) -> Listing | None:
    blocks = Blocks(path)
    rest = iter(blocks)
    first = next(rest, "")
    if not re.match(r'\{".*\}\s*\n', first):
        return None
    counts = [_rows_in(block) for block in rest]
    if not counts:
        return None
    head = list(parse_rows(first, path))[:HEAD_ROWS]
    if not hints.audio_column and lhotse_kind(head):
        return None
    without_text = open_manifest(head, path, hints).without_text
    return Listing(_rows_in(first) + sum(counts), partial(_items, path, blocks, head, hints), without_text)


def _rows_in(block: str) -> int:
    return sum(bool(line.strip()) for line in block.split("\n"))


def _items(path: Path, blocks: Blocks, head: Sequence[Row], hints: Hints) -> Iterator[Item]:
    """The first rows settle the columns and where the audio lies, so each block is read behind them."""
    before = 0
    for block in blocks:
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
