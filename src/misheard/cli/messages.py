"""One-line messages on standard error."""

import sys
import unicodedata
from typing import NoReturn

import typer

from misheard.layout import has_right_to_left


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that users' text cannot steer a terminal."""
    return "".join(
        ascii(character)[1:-1] if unicodedata.category(character) in ("Cc", "Cs") else character
        for character in text
    )


def isolated(text: str) -> str:
    """So that right-to-left letters cannot draw the figures and brackets beside them into their own order."""
    return f"\u2067{text}\u2069" if has_right_to_left(text) else text


def in_time_units(seconds: float) -> str:
    """For a column of durations, each in the unit that suits it. A script that reads the column always gets hours."""
    if not sys.stdout.isatty():
        return f"{seconds / 3600:10.4f} hours"
    if seconds >= 3600:
        return f"{seconds / 3600:8.2f} hours  "
    return f"{seconds / 60:8.1f} minutes" if seconds >= 60 else f"{seconds:8.1f} seconds"


def complain(message: str, kind: str = "error") -> None:
    print(f"{kind}: {printable(message)}", file=sys.stderr)


def warn(message: str) -> None:
    complain(message, "warning")


class Skipped:
    """Tells of each input that a run goes on without, and counts them."""

    count = 0

    def __call__(self, cause: str) -> None:
        self.count += 1
        complain(cause)

    def exit(self) -> NoReturn:
        raise typer.Exit(1 if self.count else 0)
