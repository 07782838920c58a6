"""Read text files as people save them, and write files whole or not at all."""

import codecs
import gzip
import io
import os
import re
import secrets
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from misheard.errors import InputError, UsageError
from misheard.io.code_pages import is_mostly_utf8, legacy_encoding, suggested_encoding, wide_encoding
from misheard.limits import MOST_FILE_BYTES, check_expansion, check_size

DETECT = "auto"
"""As an encoding: tell it by content, and offer --encoding where that fails."""
GZIP_MARK = b"\x1f\x8b"
_BLOCK = 1 << 22
_WRAPPING = re.compile(r"\s*+(?:```\w*+ *\n|(?://.*+\s++)++(?=[\[{]))")

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            check_size(os.fstat(file.fileno()).st_size, most, path)
            # A pipe has no size to check beforehand.
            data = io.BytesIO()
            while block := file.read(_BLOCK):
                check_size(data.tell() + data.write(block), most, path)
            return data.getvalue()
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None


def read_unpacked(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    """A file's bytes, unpacked if they are gzipped."""
    data = read_bytes(path, most)
    if not data.startswith(GZIP_MARK):
        return data
    packed, unpacked = io.BytesIO(data), io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=packed) as file:
            while block := file.read(_BLOCK):
                unpacked.write(block)
                check_size(unpacked.tell(), most, path)
                check_expansion(unpacked.tell(), packed.tell(), path)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path}: its gzip data is damaged or cut off; copy or write it again") from None
    return unpacked.getvalue()


def is_file(path: Path | str) -> bool:
    """For a name that came from a file. `Path.is_file` raises if it is too long."""
    return os.path.isfile(path)  # noqa: PTH113


def unreadable(path: Path, error: Exception) -> InputError:
    """The error for a file that the system would not open."""
    if isinstance(error, FileNotFoundError):
        return InputError(f"{path}: no such file; check the path")
    # Windows denies permission to open a folder.
    if isinstance(error, IsADirectoryError) or (isinstance(error, PermissionError) and os.path.isdir(path)):  # noqa: PTH112
        return InputError(f"{path}: is a folder; name a file in it")
    cause = getattr(error, "strerror", None) or error
    return InputError(f"{path}: cannot be read ({cause}); check the path and its permissions")


def unwritable(path: Path, error: OSError) -> InputError:
    """The error for a file or folder that the system would not write."""
    # Windows neither opens nor replaces a file that a spreadsheet, say, has open.
    may_be_open = sys.platform == "win32" and isinstance(error, PermissionError)
    fix = (
        "close it in other programs, and check its permissions"
        if may_be_open
        else "check the folder and its free space"
    )
    return InputError(f"{path}: cannot be written ({error.strerror or error}); {fix}")


def decode_text(data: bytes, name: object, encoding: str | None = None) -> str:
    """The text in `data`, with Unix line endings. `name` is for messages.

    A byte-order mark outranks `encoding`. Without either, the encoding is told by content.
    """
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    known = marked or (None if encoding == DETECT else encoding) or wide_encoding(data)
    if not known and b"\0" in data:
        raise InputError(f"{name}: is not text (it has zero bytes); give a text file, saved as UTF-8")
    try:
        text = _decoded(data, known)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            f"{name}:{line}: {_undecodable(data, known, bool(encoding and not marked))}"
        ) from None
    except LookupError:
        raise UsageError(f"unknown --encoding {encoding!r}; use a name such as cp1252, gbk or big5") from None
    if "\0" in text:
        raise InputError(f"{name}: is not text (it has zero bytes); give a text file, saved as UTF-8")
    # Files that were joined end to end have a mark at each seam, and DOS ends a file with Ctrl-Z.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\n\ufeff", "\n").lstrip("\ufeff").removesuffix("\x1a")


def _undecodable(data: bytes, encoding: str | None, has_option: bool) -> str:
    if not encoding and is_mostly_utf8(data):
        return "is not UTF-8 here, though the rest of the file is; type this line's accents again"
    cause = f"is not {encoding} text" if encoding else "is not UTF-8 text, and its code page is unclear"
    option = f", or name its code page, as in --encoding {suggested_encoding(data)}" if has_option else ""
    return f"{cause}; save the file as UTF-8{option}"


def _decoded(data: bytes, encoding: str | None) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding or not (legacy := legacy_encoding(data)):
            raise
        return data.decode(legacy)


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode_text(read_unpacked(path), path, encoding)


def without_wrapping(text: str) -> str:
    """Blanks a code fence around a file's content, and comments above its JSON. Line numbers stay."""
    if opening := _WRAPPING.match(text):
        text = "\n" * opening[0].count("\n") + text[opening.end() :].rstrip().removesuffix("```")
    return text


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """A scratch path that replaces `path` once the block ends without an error."""
    # Not the whole name, which may be as long as the system allows.
    scratch = path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.part")
    try:
        scratch.touch()
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def write_lines(path: Path, lines: Iterable[str]) -> None:
    """Each of `lines` brings its own ending. Gzipped if the name ends in .gz."""
    # A lone surrogate has no UTF-8 form, but in JSON its escape reads back the same.
    encoded = (line.encode("utf-8", "backslashreplace") for line in lines)
    with atomic_path(path) as scratch, scratch.open("wb") as file:
        if path.suffix.lower() == ".gz":
            with gzip.GzipFile("", "wb", 4, file, mtime=0) as packed:
                packed.writelines(encoded)
        else:
            file.writelines(encoded)
