"""Values that are worked out on first use, safely under threads."""

from collections.abc import Callable
from functools import cache, wraps
from threading import RLock
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class lazy(Generic[Value]):
    """Like `functools.cached_property`, with a lock for each object.

    That one has a single lock for all objects in Python 3.11, so that two clips could not be heard at once, and
    none from 3.12 on, so that a network could be loaded twice.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute = compute
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        known, name = vars(instance), self._compute.__name__
        with known.setdefault(f"{name} lock", RLock()):
            if name not in known:
                known[name] = self._compute(instance)
            known.pop(f"{name} lock", None)
            return known[name]


def once(make: Callable[[], Value]) -> Callable[[], Value]:
    """Like `functools.cache`, which lets two threads make the value at the same time."""
    cached, lock = cache(make), RLock()

    @wraps(make)
    def get() -> Value:
        with lock:
            return cached()

    return get
