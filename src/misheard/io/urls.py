"""Files at fsspec URLs.

Only a `Url` is ever fetched, and only the command line and the corpus readers make one. A string or a plain Path
that looks like a URL, such as one from a server's client or a grammar, stays the name of a local file.
"""

import io
import posixpath
import re
import shutil
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from tempfile import TemporaryFile
from threading import Lock
from typing import Any
from urllib.parse import quote, unquote

from misheard.errors import InputError, UsageError

_SCHEME = re.compile(r"([A-Za-z][\w+.-]{1,20})://")
# fsspec has others that unpickle or run templates, and a corpus may come from a stranger.
_PACKAGES = {
    **dict.fromkeys(("s3", "http", "https", "hf", "file", "zip", "tar"), "'misheard[remote]'"),
    **dict.fromkeys(("gs", "gcs"), "gcsfs"),
    **dict.fromkeys(("az", "abfs", "abfss"), "adlfs"),
}
_WEB = ("http://", "https://")
_ESCAPED = (*_WEB, "file://")  # elsewhere a % is part of the name
_UNSAFE = re.compile(r"[^\w!#$%&'()*+,./:;=?@\[\]~-]+|%(?![0-9A-Fa-f]{2})", re.ASCII)
_STALL_SECONDS = 60
_KEPT_COPIES = 4
_COPIES = Lock()


def is_url(name: str) -> bool:
    return bool(_SCHEME.match(name))


def located(name: str) -> Path:
    return Url.of(name) if is_url(name) else Path(name)


def as_path(name: str | Path) -> Path:
    """`Path(name)`, except that a Url stays one."""
    return name if isinstance(name, Path) else Path(name)


class Url(type(Path())):  # type: ignore[misc]
    """Stands where a Path does. A Path alone would lose the second slash of `s3://`.

    All that is defined here goes by the text alone, since pathlib's insides change with each Python.
    """

    _text = ""

    @classmethod
    def of(cls, text: str) -> "Url":
        url = cls(text)
        url._text = text
        return url

    def __str__(self) -> str:
        return self._text or super().__str__()

    def __eq__(self, other: object) -> bool:
        """Paths ignore a doubled slash, and on Windows the case of letters."""
        return isinstance(other, Url) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def __reduce__(self) -> tuple[Any, ...]:
        return located, (str(self),)

    @property
    def name(self) -> str:
        name = self._inner.rpartition("/")[2]
        return unquote(name) if self._text.startswith(_ESCAPED) else name

    @property
    def parent(self) -> "Url":
        return self._at(self._inner.rpartition("/")[0])

    def with_name(self, name: str) -> Path:
        return self.parent / name

    def __truediv__(self, name: Any) -> Path:
        name = str(name)
        if name.startswith("/"):
            return Path(name)
        inner = posixpath.join(self._inner, _quoted(name) if self._text.startswith(_ESCAPED) else name)
        return self._at(posixpath.normpath(inner) if name else self._inner)

    @property
    def _inner(self) -> str:
        """Without the scheme, a query, or the archive that follows `::`."""
        inner = _links(self._text)[0].partition("://")[2]
        return re.split("[?#]", inner)[0] if self._text.startswith(_WEB) else inner

    def _at(self, inner: str) -> "Url":
        first, *outer = _links(self._text)
        return Url.of("::".join([f"{first.partition('://')[0]}://{inner}", *outer]))

    def absolute(self) -> "Url":
        return self

    def is_dir(self) -> bool:
        return False

    is_fifo = is_dir

    def is_file(self) -> bool:
        with _store(str(self)) as (store, place):
            return store.isfile(place)

    exists = is_file

    def open(self, mode: str = "rb", buffering: int = -1) -> io.BufferedReader:
        """The whole file is fetched first, so that a broken connection cannot pass for the end of a recording."""
        if mode != "rb" or not self.name:
            raise InputError(f"{self}: a URL must name one file to read; for a corpus, name its list")
        with _COPIES:
            copy = _copy_of(str(self))
        copy.fetch()
        return io.BufferedReader(_Reader(copy, self.name))


def forget_copies() -> None:
    _copy_of.cache_clear()


def _links(url: str) -> list[str]:
    """A file, and then the archives around it. On the web, `::` is part of an IPv6 address or a query."""
    return [url] if url.startswith(_WEB) else url.split("::")


def _quoted(text: str) -> str:
    return quote(text, errors="replace")


def _as_sent(link: str) -> str:
    """A signature covers the URL as it is spelled, so only what cannot be sent is quoted."""
    if link.startswith("file://"):
        return unquote(link.replace("file://localhost/", "file:///", 1))
    if not (web := re.match(r"(https?://)([^/?#]*)(.*)", link, re.DOTALL)):
        return link
    host = web[2] if web[2].isascii() else web[2].encode("idna").decode()
    return web[1] + host + _UNSAFE.sub(lambda unsafe: _quoted(unsafe[0]), web[3])


async def _web_client(**settings: Any) -> Any:
    """By itself aiohttp ignores proxies, requotes redirects, and ends any download after five minutes."""
    from aiohttp import ClientSession, ClientTimeout

    timeout = ClientTimeout(total=None, sock_connect=_STALL_SECONDS, sock_read=_STALL_SECONDS)
    ours: dict[str, Any] = {"trust_env": True, "requote_redirect_url": False, "timeout": timeout}
    return ClientSession(**ours | settings)


@contextmanager
def _store(url: str) -> Iterator[tuple[Any, str]]:
    try:
        sent = "::".join(map(_as_sent, _links(url)))
    except UnicodeError:
        raise InputError(f"{url}: has no valid host name; check the URL") from None
    # After unquoting, which can bring out another `::`.
    schemes = [found[1] if (found := _SCHEME.match(link)) else link[:20] for link in _links(sent)]
    if unknown := [scheme for scheme in schemes if scheme not in _PACKAGES]:
        raise InputError(f"{url}: {unknown[0]!r} is not read; use a URL with {', '.join(_PACKAGES)}")
    try:
        import fsspec

        web = {"encoded": True, "get_client": _web_client}
        if url.startswith(_WEB):
            yield fsspec.filesystem("http", **web), sent
        else:
            yield fsspec.core.url_to_fs(sent, **{name: web for name in schemes if f"{name}://" in _WEB})
    except ImportError:
        raise UsageError(f"{url}: needs another package; run: pip install {_PACKAGES[schemes[-1]]}") from None
    except Exception as error:  # the stores' errors share no base
        # Over HTTP, fsspec calls every failure a missing file.
        cause = error.__cause__ or error if url.startswith(_WEB) else error
        if isinstance(cause, FileNotFoundError) or getattr(cause, "status", None) == 404:
            raise InputError(f"{url}: no such file; check the URL") from None
        told = str(cause).partition("\n")[0][:200] or type(cause).__name__
        raise InputError(f"{url}: cannot be fetched ({told}); check the URL and your access to it") from None


class _Copy:
    """In a file with no name, so that even a killed process leaves nothing behind."""

    def __init__(self, url: str) -> None:
        self._url, self.lock = url, Lock()
        self.file: Any = None

    def fetch(self) -> None:
        with self.lock:
            if self.file is not None:
                return
            # With no blocks, a web server need not know ranges.
            options = {"block_size": 0} if self._url.startswith(_WEB) else {}
            with _store(self._url) as (store, place), store.open(place, "rb", **options) as remote:
                file = TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, file.close)
                shutil.copyfileobj(remote, file, 1 << 20)
                file.flush()
            self.file = file


# Neighbours in a corpus are often parts of one long recording.
_copy_of = lru_cache(_KEPT_COPIES)(_Copy)


class _Reader(io.RawIOBase):
    """One reader's own place in a copy that threads share."""

    def __init__(self, copy: _Copy, name: str) -> None:
        self._copy, self._place, self.name = copy, 0, name

    def readable(self) -> bool:
        return True

    seekable = readable

    def fileno(self) -> int:
        return self._copy.file.fileno()

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        with self._copy.lock:
            self._copy.file.seek(self._place)
            self._place = self._copy.file.seek(offset, whence)
        return self._place

    def readinto(self, buffer: Any) -> int:
        with self._copy.lock:
            self._copy.file.seek(self._place)
            count = self._copy.file.readinto(buffer)
        self._place += count
        return count
