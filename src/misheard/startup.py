"""Settings that other libraries read from the environment as they load.

Importing misheard applies them, so they hold in every worker too. Nothing here may be slow to import.
"""

import os
import stat
import sys
from contextlib import suppress
from pathlib import Path

from platformdirs import user_cache_path


def prepare_libraries() -> None:
    if not os.environ.get("ORT_DISABLE_TELEMETRY"):
        os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    if compiled_code_folder() is None:
        _give_numba_a_folder()


def compiled_code_folder() -> Path | None:
    """A folder that Numba can cache in, even if it cannot write beside the source."""
    if (chosen := os.environ.get("NUMBA_CACHE_DIR")) and can_write(Path(chosen).absolute()):
        return Path(chosen)
    try:
        usual = user_cache_path("numba", appauthor=False)
    except (KeyError, RuntimeError):  # a user id with no home
        return None
    return usual if usual.is_absolute() and can_write(usual) else None


def can_write(folder: Path) -> bool:
    """Whether files could be made in `folder`, which need not exist yet. Nothing is written."""
    nearest = next((place for place in (folder, *folder.parents) if os.path.lexists(place)), folder)
    return os.access(nearest, os.W_OK | os.X_OK) and nearest.is_dir()


def _give_numba_a_folder() -> None:
    """Numba raises at the first `cache=True` if it has nowhere to write."""
    from tempfile import gettempdir

    user = os.geteuid() if hasattr(os, "geteuid") else None
    places = [os.environ.get("MISHEARD_HOME")]
    with suppress(OSError):
        places.append(gettempdir())
    for place in filter(None, places):
        folder = Path(place, "misheard-numba" if user is None else f"misheard-numba-{user}").absolute()
        if _make_private(folder, user):
            os.environ["NUMBA_CACHE_DIR"] = str(folder)
            if config := sys.modules.get("numba.core.config"):
                config.reload_config()
            return
    from numba.core.dispatcher import Dispatcher

    Dispatcher.enable_caching = lambda self: None  # type: ignore[method-assign]


def _make_private(folder: Path, user: int | None) -> bool:
    """Numba runs what it finds in its cache, so nobody else may be able to write there."""
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        found = folder.lstat()
    except OSError:
        return False
    is_ours = user is None or (found.st_uid == user and not found.st_mode & 0o022)
    return is_ours and stat.S_ISDIR(found.st_mode) and can_write(folder)
