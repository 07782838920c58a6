"""Finds each corpus in the user's folder, by a path that its publisher's layout has."""

import os
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

_DEPTH = 3


class Unavailable(Exception):
    """A set, or a part of one, needs something that the user has not supplied."""


@dataclass(frozen=True)
class Corpus:
    name: str
    landmark: str


class Corpora:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def find(self, corpus: Corpus) -> Path:
        """The folder that holds its landmark."""
        return self.find_all(corpus)[0]

    def find_all(self, corpus: Corpus) -> list[Path]:
        """Each release of it that is there."""
        if found := [folder for folder in self._folders if os.path.exists(folder / corpus.landmark)]:  # noqa: PTH110
            return found
        raise Unavailable(f"needs {corpus.name}: found no {corpus.landmark}")

    @cached_property
    def _folders(self) -> list[Path]:
        found = level = [self._folder]
        for _ in range(_DEPTH):
            level = [child for folder in level for child in _subfolders(folder)]
            found = found + level
        return found


def _subfolders(folder: Path) -> list[Path]:
    try:
        with os.scandir(folder) as entries:
            return sorted(Path(entry) for entry in entries if entry.is_dir() and entry.name[0] != ".")
    except OSError:  # such as a disk's lost+found
        return []
