"""The folder that a model is trained in, which may hold files of the user's too."""

import shutil
from contextlib import suppress
from pathlib import Path

from misheard.entries import Entries
from misheard.errors import InputError, UsageError
from misheard.formats.lexicon import read_lexicon, write_lexicon

CHECKPOINTS = "checkpoint"
NAME_LENGTH = 12
"""Hexadecimal digits in the name of a run's folder of checkpoints."""


def store_lexicon(path: Path, entries: Entries) -> None:
    """Another lexicon at `path` is replaced only if an unfinished run left it."""
    if not path.exists() or _checkpoints_in(path.parent):
        write_lexicon(path, entries)
        return
    with suppress(InputError):
        if _as_sets(read_lexicon(path)) == _as_sets(entries):
            return
    raise UsageError(f"{path}: would be replaced by the model's lexicon; move it, or give -o a new folder")


def _as_sets(entries: Entries) -> dict[str, set[tuple[str, ...]]]:
    return {word: set(sounds) for word, sounds in entries.items()}


def remove_checkpoints(folder: Path) -> None:
    for own in _checkpoints_in(folder):
        shutil.rmtree(own)
    with suppress(OSError):
        (folder / CHECKPOINTS).rmdir()


def _checkpoints_in(folder: Path) -> list[Path]:
    return [path for path in (folder / CHECKPOINTS).glob("[0-9a-f]" * NAME_LENGTH) if path.is_dir()]
