"""The folder that a model is trained in, which may hold files of the user's too."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from misheard.acoustic.phone_network import CARD_FILE
from misheard.entries import Entries
from misheard.errors import InputError, UsageError
from misheard.formats.lexicon import read_lexicon, write_lexicon

CHECKPOINTS = "checkpoint"
NAME_LENGTH = 12
"""Hexadecimal digits in the name of a run's folder of checkpoints."""


@contextmanager
def lexicon_stored(path: Path, entries: Entries) -> Iterator[None]:
    """Around the training. If that fails, the lexicon is taken back, so that it does not stand in a retry's way."""
    if not entries or _holds(path, entries):
        yield
        return
    if path.exists() and not _checkpoints_in(path.parent):  # a run that was killed leaves both
        raise UsageError(
            f"{path}: would be replaced by the model's lexicon; move it, or give -o a new folder"
        )
    write_lexicon(path, entries)
    try:
        yield
    except BaseException:
        if not (path.parent / CARD_FILE).exists():
            path.unlink(missing_ok=True)
        raise


def _holds(path: Path, entries: Entries) -> bool:
    with suppress(InputError):
        return _as_sets(read_lexicon(path)) == _as_sets(entries)
    return False


def _as_sets(entries: Entries) -> dict[str, set[tuple[str, ...]]]:
    return {word: set(sounds) for word, sounds in entries.items()}


def remove_checkpoints(folder: Path) -> None:
    for own in _checkpoints_in(folder):
        shutil.rmtree(own)
    with suppress(OSError):
        (folder / CHECKPOINTS).rmdir()


def _checkpoints_in(folder: Path) -> list[Path]:
    return [path for path in (folder / CHECKPOINTS).glob("[0-9a-f]" * NAME_LENGTH) if path.is_dir()]
