"""Decisions on disk: a line for each, only ever added to. The last line for a place holds."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from misheard.errors import InputError, UsageError
from misheard.formats.results.typed_records import typed
from misheard.io.files import read_bytes, unreadable, unwritable

DECISIONS_FORMAT = 1
SUFFIX = ".decisions"


@dataclass(frozen=True, kw_only=True)
class Entry:
    """`text` is what should stand at the word with index `word`, or in the gap `before` it. None undoes.

    `key` finds the utterance. `id`, `was` and `time` are for people who read the file.
    """

    id: str
    key: str
    word: int | None = None
    before: int | None = None
    was: str
    text: str | None
    time: str


def journal_path(results: Path) -> Path:
    return results.with_name(results.name + SUFFIX)


@contextmanager
def held_alone(results: Path) -> Iterator[None]:
    """Two servers would each miss the other's decisions. The system frees the lock if its holder is killed."""
    try:
        results.open("rb").close()
    except (OSError, ValueError) as error:
        raise unreadable(results, error) from None
    lock = FileLock(results.with_name(f".{results.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise UsageError(
            f"{results}: is being reviewed already; use that page, or stop its command"
        ) from None
    except OSError as error:
        raise InputError(
            f"{results}: decisions cannot be saved beside it ({error.strerror}); copy it to a folder of your own"
        ) from None
    try:
        yield
    finally:
        lock.release()


def read_entries(path: Path) -> list[Entry]:
    """A last line that a crash cut short was never confirmed, and is passed over."""
    if not path.exists():
        return []
    *lines, last = read_bytes(path).split(b"\n")
    lines += [last] * _is_whole(last)
    return [_entry(line, f"{path}:{number}") for number, line in enumerate(lines, 1) if line.strip()]


def append_entry(path: Path, entry: Entry) -> None:
    """Returns once the line is on the disk itself."""
    values = {key: value for key, value in asdict(entry).items() if value is not None or key == "text"}
    line = json.dumps({"format": DECISIONS_FORMAT} | values, ensure_ascii=False) + "\n"
    try:
        with path.open("ab+", buffering=0) as file:
            size = file.seek(max(file.seek(0, os.SEEK_END) - 1, 0))
            if file.read(1) not in (b"", b"\n"):
                file.seek(0)
                whole, newline, last = file.read().rpartition(b"\n")
                line = "\n" * _is_whole(last) + line
                if not _is_whole(last):
                    file.truncate(len(whole + newline))
            data = line.encode("utf-8", "backslashreplace")
            if file.write(data) < len(data):
                raise OSError("no space is left")
            os.fsync(file.fileno())
        if not size:
            _sync_folder(path.parent)
    except OSError as error:
        raise unwritable(path, error) from None


def _is_whole(line: bytes) -> bool:
    try:
        return isinstance(json.loads(line), dict)
    except (ValueError, RecursionError):
        return False


def _sync_folder(folder: Path) -> None:
    """A new file's name is not on the disk until its folder is."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _entry(line: bytes, where: str) -> Entry:
    try:
        row = json.loads(line)
        if (version := row.pop("format")) > DECISIONS_FORMAT:
            raise InputError(f"{where}: has decisions format {version}; upgrade misheard to read it")
        entry: Entry = typed(Entry, row)
        if [index >= 0 for index in (entry.word, entry.before) if index is not None] != [True]:
            raise ValueError
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise InputError(f"{where}: is not a decision; repair this line or take it out") from None
    return entry
