"""A file with a key at the start of each line, as Kaldi has them. It need not be sorted, nor fit in memory."""

import sqlite3
import weakref
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.blocks import Blocks
from misheard.io.files import DETECT, read_text


class KeyedLines:
    """For each key, the number of its line and the rest of it. A file that is not there has no keys."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        # A database without a name stays in memory while it is small, and leaves nothing behind.
        self._store = sqlite3.connect("", check_same_thread=False)
        weakref.finalize(self, self._store.close)
        self._store.execute("CREATE TABLE lines (number INTEGER PRIMARY KEY, key TEXT UNIQUE, rest TEXT)")
        self._count = 0
        if not path.exists():
            return
        with suppress(InputError):  # what is not UTF-8 is left to the reader that sees all of it
            if not encoding and not path.is_fifo():
                self._fill(Blocks(path).lines())
                return
        self._fill(read_text(path, encoding or DETECT).split("\n"))

    def _fill(self, lines: Iterable[str]) -> None:
        count = 0
        try:
            with self._store:
                for number, line in enumerate(lines, 1):
                    if fields := line.split(None, 1):
                        count += self._add(number, fields[0], "".join(fields[1:]).strip())
        except sqlite3.OperationalError as error:
            raise InputError(
                f"{self.path}: cannot be indexed ({error}); free some space in the temporary folder"
            ) from None
        self._count = count

    def _add(self, number: int, key: str, rest: str) -> int:
        added = self._store.execute(
            "INSERT OR IGNORE INTO lines VALUES (?, ?, ?)", (number, key, rest)
        ).rowcount
        if not added and self.rest(key) != rest:
            raise InputError(f"{self.path}:{number}: repeats the id {key[:60]!r}; keep one of its lines")
        return added

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[tuple[str, str]]:
        """Each key and the rest of its line."""
        yield from self._store.execute("SELECT key, rest FROM lines ORDER BY number")

    def line(self, key: str) -> tuple[int, str] | None:
        return self._store.execute("SELECT number, rest FROM lines WHERE key = ?", (key,)).fetchone()

    def rest(self, key: str) -> str | None:
        return line[1] if (line := self.line(key)) else None
