"""What a user may have to say about files whose content does not settle how to read them."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Hints:
    """The commands' options of the same names. None means to tell by content."""

    audio_column: str | None = None
    text_column: str | None = None
    tier: str | None = None
    encoding: str | None = None


NO_HINTS = Hints()
