"""The hidden note in a folder that a command wrote. It lists the files, so that replacing it deletes no others."""

import json
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from misheard.errors import UsageError
from misheard.io.files import write_text

_FORMAT = 1
_LEFT_BY_FILE_BROWSERS = (".DS_Store", "Thumbs.db", "desktop.ini")


def write_note(folder: Path, command: str, **fields: Any) -> None:
    """Call once all the files are there."""
    note = {"format": _FORMAT, **fields, "files": sorted(names_in(folder))}
    write_text(folder / _note_name(command), json.dumps(note) + "\n")


def read_note(folder: Path, command: str) -> dict[str, Any] | None:
    """None for a folder that `command` did not write."""
    try:
        note = dict(json.loads((folder / _note_name(command)).read_bytes()))
        return note | {"files": set(note["files"])} if "files" in note else note
    except (OSError, ValueError, TypeError):
        return None


def check_nothing_added(
    folder: Path, command: str, was_written: Callable[[str], object] | None = None
) -> None:
    """`was_written` knows the command's files by their names, for a note that does not list them."""
    listed = (read_note(folder, command) or {}).get("files")
    for name in names_in(folder):
        is_ours = name in listed if listed is not None else was_written and was_written(name)
        if not is_ours and name != _note_name(command):
            raise UsageError(
                f"{folder}: holds {name}, which misheard did not write and would delete; "
                "move your files out of the folder, or give -o another name"
            )


def names_in(folder: Path) -> Iterator[str]:
    """The path of each file and link, from `folder`."""
    for place, folders, files in os.walk(folder):
        links = [name for name in folders if Path(place, name).is_symlink()]
        inner = Path(place).relative_to(folder)
        for name in sorted(files + links):
            if name not in _LEFT_BY_FILE_BROWSERS and not name.startswith("._"):
                yield (inner / name).as_posix()


def _note_name(command: str) -> str:
    return f".misheard-{command}"
