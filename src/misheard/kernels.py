"""Loops that Numba compiles. Numba itself is slow to load, so it waits until one of them is called."""

from collections.abc import Callable
from contextlib import suppress
from functools import update_wrapper
from typing import Any, TypeVar, cast

from misheard.lazy import lazy, once

Function = TypeVar("Function", bound=Callable[..., Any])
_ASKED_BY_CALLERS = (
    "_numba_type_",
    "targetoptions",
    "py_func",
)  # when Numba compiles a kernel that calls another


def kernel(function: Function) -> Function:
    """Compiled once, kept on disk, and run without Python's lock.

    One that calls NumPy for more than making arrays, as with `argmax`, takes a quarter of a second longer to load.
    """
    return cast(Function, _Kernel(function, nogil=True))


def inlined(function: Function) -> Function:
    """A step that is compiled into each kernel that calls it."""
    return cast(Function, _Kernel(function, inline="always"))


class _Kernel:
    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        self._function, self._options = function, options
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        return self._compiled(*arguments, **named)

    def __getattr__(self, name: str) -> Any:
        if name not in _ASKED_BY_CALLERS:
            raise AttributeError(name)
        return getattr(self._compiled, name)

    @lazy
    def _compiled(self) -> Any:
        compiled = _started_numba().njit(cache=True, **self._options)(self._function)
        # These are Numba's private parts. Where they have changed, loading is only slower.
        with suppress(AttributeError, ImportError):
            _load_without_compiler(compiled._cache)
        return compiled


@once
def _started_numba() -> Any:
    """The first `njit` sets up Numba's compiler. From Python 3.12 on, two threads could each set up their own."""
    import numba

    numba.njit(lambda: None)
    return numba


def _load_without_compiler(cache: Any) -> None:
    """Numba imports all of its compiler, and SciPy, before it reads compiled code. That needs only its runtime."""
    from numba.core.runtime import rtsys

    start_runtime, load = rtsys.initialize, cache._load_overload

    def load_overload(signature: Any, context: Any) -> Any:
        start_runtime(context)
        with suppress(OSError):
            return load(signature, context)

    cache.load_overload = load_overload
