"""What the networks made of a long recording's clips. It waits in a temporary file, so memory stays flat."""

import weakref
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from tempfile import SpooledTemporaryFile
from threading import Lock

import numpy as np

from misheard.records import Posteriorgram

_IN_MEMORY = 2**24  # bytes
_NO_FRAMES = np.empty((0, 0), np.float32)


class Shelf:
    """Takes arrays and posteriorgrams. It only saves time, so on a full disk it empties itself and takes no more."""

    def __init__(self) -> None:
        self._places: dict[Hashable, tuple[int, Posteriorgram | None]] = {}
        self._lock = Lock()
        self._store = SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        self._close = weakref.finalize(self, self._store.close)

    def put(self, key: Hashable, value: object) -> None:
        rest = replace(value, log_probs=_NO_FRAMES) if isinstance(value, Posteriorgram) else None
        array = value.log_probs if isinstance(value, Posteriorgram) else value
        with self._lock:
            if not isinstance(array, np.ndarray) or not self._close.alive:
                return
            try:
                self._places[key] = self._store.seek(0, 2), rest
                np.lib.format.write_array(self._store, array, allow_pickle=False)
                self._store.flush()
            except OSError:
                self._places.clear()
                with suppress(OSError):
                    self._close()

    def get(self, key: Hashable) -> np.ndarray | Posteriorgram | None:
        with self._lock:
            if key not in self._places:
                return None
            place, rest = self._places[key]
            self._store.seek(place)
            array = np.lib.format.read_array(self._store)
        return array if rest is None else replace(rest, log_probs=array)
