"""Where the audio is that a corpus names. Lists are written on other machines and from other folders."""

import os
import re
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

from misheard.errors import InputError

_SOUND = "wav flac mp3 ogg opus m4a sph aac aif aifc aiff amr ape au caf m4b mka oga w64 wma wv"
_VIDEO = "3gp avi flv m4v mkv mov mp4 mpeg mpg mxf webm wmv"
AUDIO_SUFFIXES = tuple(f".{name}" for name in f"{_SOUND} {_VIDEO}".split())
_IMPLIED_SUFFIXES = AUDIO_SUFFIXES[:7]
_IMPLIED_FOLDERS = ("clips", "wavs", "wav", "audio")
_WINDOWS_ROOT = re.compile(r"[A-Za-z]:[\\/]|\\\\")
_URL = re.compile(r"[A-Za-z][\w+.-]{1,20}://")
_PROBES = 50


def is_audio_name(name: str) -> bool:
    return name.lower().endswith(AUDIO_SUFFIXES)


class AudioFinder:
    """All of a list's relative paths start from one folder, so a missing file is never replaced by a namesake.

    That is the first of these to hold any of `names`: the list's own folder, its clips or wavs folder, the
    working folder, and the folders above its own.
    """

    def __init__(self, folder: Path, names: Iterable[str]) -> None:
        self._folder = folder
        relative = (name.replace("\\", "/") for name in names if name and not _is_rooted(name))
        probes = list(islice(relative, _PROBES))
        nested = [name for name in probes if "/" in name]
        bases = [(folder / inner, probes) for inner in ("", *_IMPLIED_FOLDERS)]
        bases += [(Path(), probes), *((above, nested) for above in folder.absolute().parents)]
        self._base = next((base for base, held in bases if any(_found(base / n) for n in held)), folder)

    def __call__(self, name: str) -> Path:
        """The path need not exist; whoever opens it says so."""
        if _URL.match(name):
            raise InputError(f"{name[:80]!r} is a URL, and nothing is downloaded; save it and give its path")
        if "\\" in name or _WINDOWS_ROOT.match(name):
            if _is_file(self._base / name):
                return self._base / name
            if _WINDOWS_ROOT.match(name):
                return self._moved(name)
            name = name.replace("\\", "/")
        path = self._base / (os.path.expanduser(name) if name.startswith("~/") else name)  # noqa: PTH111
        return path if is_audio_name(name) else _found(path) or path

    def _moved(self, name: str) -> Path:
        """A path on another machine's drive: the longest end of it that is found beside the list."""
        parts = re.split(r"[\\/]+", name)[1:][-20:]
        ends = (self._folder.joinpath(*parts[first:]) for first in range(len(parts)))
        return next(filter(_is_file, ends), Path(name))


def _is_rooted(name: str) -> bool:
    return name.startswith("/") or bool(_WINDOWS_ROOT.match(name))


def _is_file(path: Path | str) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises on a name that is too long)


def _found(path: Path) -> Path | None:
    """LJSpeech and early Common Voice leave the suffix out."""
    suffixes = ("",) if is_audio_name(path.name) else ("", *_IMPLIED_SUFFIXES)
    return next((Path(f"{path}{suffix}") for suffix in suffixes if _is_file(f"{path}{suffix}")), None)
