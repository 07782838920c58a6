"""Ends a thread's work early. A thread cannot be stopped from outside, but it can look before each clip."""

from collections.abc import Callable
from contextvars import ContextVar

check: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)
"""Set it to a function that raises once the work is no longer wanted."""


def stop_if_asked() -> None:
    check.get()()
