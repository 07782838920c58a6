"""Parquet files, and the recordings inside them.

A recording is named as if its file were a folder: `train.parquet/audio/17` is row 17, from 0, of the column `audio`.
"""

import errno
import io
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from threading import Lock
from typing import Any
from urllib.parse import quote, unquote

from misheard.errors import InputError, UsageError
from misheard.io.files import is_file, unreadable
from misheard.io.urls import Url
from misheard.limits import check_expansion

PARQUET_MARK = b"PAR1"
_BATCH_BYTES = 16 << 20
_BATCH_ROWS = 100  # as in Hugging Face's own row groups of audio
_KEPT_BYTES = 32 << 20
_KEPT_COLUMNS = 2
_CURSORS = Lock()


@contextmanager
def opened_parquet(path: Path) -> Iterator[Any]:
    """A pyarrow ParquetFile. Any damage that the block meets becomes one message."""
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise UsageError(
            f"{path}: Parquet needs the `parquet` extra; run: pip install 'misheard[parquet]'"
        ) from None
    with _opened(path) as raw:
        try:
            # Without these options, a whole row group is read at once.
            file = parquet.ParquetFile(raw, buffer_size=1 << 20, pre_buffer=False)
            check_expansion(sum(group.total_byte_size for group in row_groups(file)), raw.seek(0, 2), path)
            yield file
        except (ArrowException, OSError, ValueError, OverflowError) as error:
            if getattr(error, "errno", None) not in (None, errno.EINVAL, errno.EIO):  # as for a full disk
                raise
            raise InputError(
                f"{path}: is Parquet that is damaged or cut off; copy or write it again"
            ) from None


def row_groups(file: Any) -> list[Any]:
    return [file.metadata.row_group(at) for at in range(file.num_row_groups)]


def batches(file: Any, columns: list[str] | None = None, only: int | None = None) -> Iterator[Any]:
    """A few rows at a time, so that long recordings fit in memory too. `only` picks one row group."""
    for at in range(file.num_row_groups) if only is None else [only]:
        group = file.metadata.row_group(at)
        size = min(max(_BATCH_BYTES * group.num_rows // max(group.total_byte_size, 1), 1), _BATCH_ROWS)
        yield from file.iter_batches(size, [at], columns, use_threads=False)


def inner_path(file: Path, column: str, row: int) -> Path:
    return file / quote(column, safe="").replace(".", "%2E") / str(row)


def outer_file(path: Path) -> Path:
    """The Parquet file that holds the recording at `path`; or else `path`."""
    if not path.name.isdecimal():
        return path
    outer = path.parent.parent
    return outer if (outer.name.endswith(".parquet") if isinstance(outer, Url) else is_file(outer)) else path


def opened_recording(path: Path) -> io.BufferedReader:
    """A file of its own, or one inside Parquet."""
    if (outer := outer_file(path)) == path:
        return _opened(path)
    with _CURSORS:
        stamp = None if isinstance(outer, Url) else outer.stat().st_mtime_ns
        data = _cursor(outer.absolute(), unquote(path.parent.name), stamp).read(int(path.name))
    if not isinstance(data, bytes):
        raise InputError(f"{path}: that row and column hold no recording; store the audio's bytes there")
    return io.BufferedReader(io.BytesIO(data))


def _opened(path: Path) -> io.BufferedReader:
    try:
        return path.open("rb")
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None


class _Cursor:
    """Parquet is read only forwards within a row group. Threads ask a little out of order, so the last rows stay."""

    def __init__(self, path: Path, column: str, stamp: object) -> None:
        self._path, self._column = path, column
        self._kept: OrderedDict[int, bytes] = OrderedDict()
        self._kept_bytes = self._next = self._group_end = 0
        self._rows: Iterator[tuple[int, int, object]] = iter(())

    def read(self, row: int) -> object:
        if row in self._kept:
            return self._kept[row]
        if not self._next <= row <= self._group_end or not self._next:
            self._rows = self._rows_from(row)
        self._next = 0  # an error ends the rows
        for at, end, value in self._rows:
            self._keep(at, value)
            if at == row:
                self._next, self._group_end = at + 1, end
                return value
        return None

    def _keep(self, row: int, value: object) -> None:
        if isinstance(value, bytes) and row not in self._kept:
            self._kept[row] = value
            self._kept_bytes += len(value)
        while self._kept_bytes > _KEPT_BYTES or len(self._kept) > 10 * _BATCH_ROWS:
            self._kept_bytes -= len(self._kept.popitem(last=False)[1])

    def _rows_from(self, row: int) -> Iterator[tuple[int, int, object]]:
        """From the start of its group: each row's number, the number at which its group ends, and its value."""
        with opened_parquet(self._path) as file:
            end = 0
            for number, group in enumerate(row_groups(file)):
                start, end = end, end + group.num_rows
                if end > row and self._column in file.schema_arrow.names:
                    values = (one for batch in batches(file, [self._column], number) for one in batch[0])
                    for at, value in enumerate((one.as_py() for one in values), start):
                        yield at, end, value.get("bytes") if isinstance(value, dict) else value


_cursor = lru_cache(_KEPT_COLUMNS)(_Cursor)
