"""Where the audio is that a corpus names. Lists are written on other machines and from other folders."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from itertools import islice
from pathlib import Path

from misheard.formats.syntax.names import AUDIO_SUFFIXES, is_audio_name
from misheard.io.files import is_file
from misheard.io.urls import Url, is_url

_IMPLIED_SUFFIXES = AUDIO_SUFFIXES[:7]
_IMPLIED_FOLDERS = ("clips", "wavs", "wav", "audio")
_WINDOWS_ROOT = re.compile(r"[A-Za-z]:[\\/]|\\\\")
_PROBES = 50
_REMEMBERED = 256  # the segments of one recording name it again and again
_URL_PROBES = 5  # every look costs a request


class AudioFinder:
    """All of a list's relative paths start from one folder, so a missing file is never replaced by a namesake.

    That is the first of these to hold any of `names`: the list's own folder, its clips or wavs folder, the
    working folder, and the folders above its own. Failing those, it is the one subfolder that holds them all.
    """

    def __init__(self, folder: Path, names: Iterable[str]) -> None:
        self._folder = folder
        self._remembered = lru_cache(_REMEMBERED)(self._path_of)
        first = list(islice(filter(None, names), _PROBES))
        probes = [name.replace("\\", "/") for name in first if not _is_rooted(name)]
        self._remote = None
        if isinstance(folder, Url):
            self._remote = _url_finder(folder, probes)
            return
        whole = [name for name in first if name.startswith("/")]
        self._has_moved = not any(map(is_file, whole)) and any(is_file(self._moved(name)) for name in whole)
        nested = [name for name in probes if "/" in name]
        bases = [(folder / inner, probes) for inner in ("", *_IMPLIED_FOLDERS)]
        bases += [(Path(), probes), *((above, nested) for above in folder.absolute().parents)]
        base = next((base for base, held in bases if any(_found(base / n) for n in held)), None)
        self._base = base or _sole_subfolder(folder, probes) or folder

    def __call__(self, name: str) -> Path:
        """The path need not exist; whoever opens it says so."""
        return self._remembered(name)

    def _path_of(self, name: str) -> Path:
        if is_url(name):
            return Url.of(name)
        if self._remote:
            return self._remote(name)
        if "\\" in name or _WINDOWS_ROOT.match(name):
            if is_file(self._base / name):
                return self._base / name
            if _WINDOWS_ROOT.match(name):
                return self._moved(name)
            name = name.replace("\\", "/")
        elif self._has_moved and name.startswith("/") and not is_file(name):
            return self._moved(name)
        path = self._base / (os.path.expanduser(name) if name.startswith("~/") else name)  # noqa: PTH111
        return _respelled(path) if is_audio_name(name) else _found(path) or path

    def _moved(self, name: str) -> Path:
        """A whole path from another machine: the longest end of it that is found beside the list."""
        parts = re.split(r"[\\/]+", name)[1:][-20:]
        ends = (self._folder.joinpath(*parts[first:]) for first in range(len(parts)))
        return next(filter(is_file, ends), Path(name))


def _url_finder(folder: Path, probes: Sequence[str]) -> Callable[[str], Path]:
    """For a list at a URL. Names without a suffix get the one that the first recording has."""
    places = (
        (folder / inner, suffix)
        for name in [name for name in probes if "://" not in name][:_URL_PROBES]
        for suffix in (("",) if is_audio_name(name) else (*_IMPLIED_SUFFIXES, ""))
        for inner in ("", *_IMPLIED_FOLDERS)
        if (folder / inner / (name + suffix)).is_file()
    )
    base, implied = next(places, (folder, ""))
    return lambda name: base / (name.replace("\\", "/") + ("" if is_audio_name(name) else implied))


def _is_rooted(name: str) -> bool:
    return name.startswith("/") or bool(_WINDOWS_ROOT.match(name))


def _sole_subfolder(folder: Path, names: Sequence[str]) -> Path | None:
    """The one folder in `folder` that holds all of `names`."""
    try:
        inner = [path for path in folder.iterdir() if path.is_dir()] if names else []
    except OSError:
        return None
    holding = [path for path in inner if all(_found(path / name) for name in names)]
    return holding[0] if len(holding) == 1 else None


def _respelled(path: Path) -> Path:
    return path if str(path).isascii() else Path(next(filter(is_file, _spellings(str(path))), path))


def _spellings(name: str) -> Iterable[str]:
    """A Mac spells the accents in a file's name otherwise than the rest do."""
    return dict.fromkeys((name, unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name)))


def _found(path: Path) -> Path | None:
    """LJSpeech and early Common Voice leave the suffix out."""
    suffixes = ("",) if is_audio_name(path.name) else ("", *_IMPLIED_SUFFIXES)
    names = (spelling for suffix in suffixes for spelling in _spellings(f"{path}{suffix}"))
    return next(map(Path, filter(is_file, names)), None)
