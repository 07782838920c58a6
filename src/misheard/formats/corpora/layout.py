"""What every layout's reader gives: the utterances, and a way to write some of them in the same layout."""

import os
import re
import secrets
import shutil
from array import array
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np

from misheard.errors import UsageError
from misheard.formats.hints import Hints
from misheard.formats.syntax.json_lines import Row, parse_rows
from misheard.io.files import unwritable
from misheard.io.urls import Url
from misheard.records import Failure, Utterance

Item = Utterance | Failure

T = TypeVar("T")


@dataclass(frozen=True)
class Stream:
    """Items that are read anew each time that they are gone through."""

    count: int
    read: Callable[[], Iterator[Item]]

    def __len__(self) -> int:
        return self.count

    def __iter__(self) -> Iterator[Item]:
        return self.read()


@dataclass(frozen=True)
class Corpus:
    """write_part: writes the items with these indices, which ascend, into a folder.
    without_text: the cause and the fix, for an utterance that has no text.
    write_corrected: for a layout whose rows are written anew, writes them all into a folder, with new texts by index.
    can_add_texts: whether that gives a text to a row which has none.
    """

    stream: Stream | list[Item]
    write_part: Callable[[Sequence[int], Path], None]
    without_text: str = 'has no "text" in the manifest; add its transcript, or give --text-column'
    write_corrected: Callable[[Path, Mapping[int, str]], None] | None = None
    can_add_texts: bool = False

    @cached_property
    def items(self) -> list[Item]:
        return list(self.stream)

    def has_texts(self) -> bool:
        return any(isinstance(item, Utterance) and item.text is not None for item in self.stream)


@dataclass(frozen=True)
class ListFile:
    """A file that lists utterances, as each format's reader is offered it."""

    path: Path
    text: str
    hints: Hints
    is_plain_utf8: bool

    @cached_property
    def rows(self) -> list[Row] | None:
        """None unless it is JSON."""
        return list(parse_rows(self.text, self.path)) if is_json(self.text) else None


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*+\[?\s*\{", text) or re.search(r'^\s{0,9}\{"', text[:2000], re.M))


class Namer:
    """Takes the first way to name the items that tells them all apart; or else the first, with repeats numbered.

    `ways` holds each item's names, one for each way. Only their hashes are kept, since there may be millions.
    """

    def __init__(self, ways: Iterable[Sequence[str]]) -> None:
        hashes: dict[int, array[int]] = defaultdict(lambda: array("q"))
        for names in ways:
            for way, name in enumerate(names):
                hashes[way].append(hash(name))
        self.count = len(hashes[0])
        repeats = [_repeated(np.frombuffer(own, np.int64)) for own in hashes.values()]
        self._way = next((way for way, own in enumerate(repeats) if not own), 0)
        self._repeats = repeats[self._way]

    def name(self, names: Sequence[str], seen: Counter[str]) -> str:
        """Each pass through the items starts with an empty `seen`."""
        if hash(name := names[self._way]) not in self._repeats:
            return name
        seen[name] += 1
        return f"{name}-{seen[name]}"


def _repeated(values: np.ndarray) -> set[int]:
    values.sort()
    return set(np.unique(values[1:][values[1:] == values[:-1]]).tolist())


def distinct(*namings: Sequence[str]) -> list[str]:
    """Each of `namings` is a way to name all the items, for a Namer to choose from."""
    namer, seen = Namer(zip(*namings, strict=True)), Counter[str]()
    return [namer.name(names, seen) for names in zip(*namings, strict=True)]


def absolute(path: Path) -> Path:
    """Without following a link to a file, whose target may have any name."""
    return path if isinstance(path, Url) else Path(os.path.realpath(path.parent)) / path.name


def place_within(path: Path, root: Path) -> Path | None:
    """`path` from `root`, if it is written as lying there."""
    inner = path.relative_to(root) if path.is_relative_to(root) and not isinstance(path, Url) else None
    return None if inner is None or inner.is_absolute() or ".." in inner.parts else inner


def link_audio(source: Path, target: Path) -> None:
    """A symbolic link; or a copy, where the system has none."""
    if os.path.lexists(target) or not os.path.exists(source):  # noqa: PTH110 (Path.exists may raise)
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        target.symlink_to(absolute(source))
    except OSError:
        shutil.copyfile(source, target)


def copy_text(source: Path, target: Path) -> None:
    """Never a link: people correct the doubted texts, and that must not change the originals."""
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(source, target)


def check_destination(folder: Path, corpus: Path) -> None:
    if folder.is_symlink() or (folder.exists() and (not folder.is_dir() or any(folder.iterdir()))):
        raise UsageError(f"{folder}: already exists; give -o a new folder")
    if corpus.is_dir() and folder.resolve().is_relative_to(corpus.resolve()):
        raise UsageError(
            f"{folder}: is inside the corpus, which is never changed; give -o a folder outside it"
        )


@contextmanager
def new_folder(folder: Path, *, parents: bool = False, replaces: bool = False) -> Iterator[Path]:
    """A scratch folder that becomes `folder` once the block ends without an error.

    replaces: a `folder` that holds files is deleted, but not before the new one has taken its place.
    """
    scratch = folder.absolute().with_name(f".{folder.absolute().name}.{secrets.token_hex(4)}.part")
    try:
        scratch.mkdir(parents=parents)
        yield scratch
        if replaces and folder.is_dir():
            _swap(scratch, folder)
            return
        if folder.is_dir():
            folder.rmdir()  # it is empty, and Windows cannot replace even an empty folder
        scratch.replace(folder)
    except OSError as error:
        raise unwritable(folder, error) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _swap(new: Path, folder: Path) -> None:
    old = folder.replace(new.with_suffix(".old"))
    try:
        new.replace(folder)
    except OSError:
        old.replace(folder)
        raise
    shutil.rmtree(old, ignore_errors=True)


def matched(ids: Iterable[str], others: Iterable[tuple[str, T]]) -> list[T | None]:
    """For each id, the value of the same id among `others`. Ids that repeat go in order."""
    waiting: dict[str, deque[T]] = defaultdict(deque)
    for name, value in others:
        waiting[name].append(value)
    return [waiting[name].popleft() if waiting.get(name) else None for name in ids]
