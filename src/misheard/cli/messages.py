"""One-line messages on standard error."""

import sys
import unicodedata


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that users' text cannot steer a terminal."""
    return "".join(
        ascii(character)[1:-1] if unicodedata.category(character) in ("Cc", "Cs") else character
        for character in text
    )


def complain(message: str, kind: str = "error") -> None:
    print(f"{kind}: {printable(message)}", file=sys.stderr)
