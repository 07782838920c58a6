"""How much the server takes on, and how it says no."""

import logging
from dataclasses import dataclass

from misheard.errors import MisheardError
from misheard.records import Seconds

MOST_TEXT_CHARACTERS = 200_000
MOST_TEXTS = 20
MOST_GRAMMAR_BYTES = 1 << 20
MOST_GRAMMAR_WORDS = 50_000
IDLE: Seconds = 300


@dataclass(frozen=True)
class Bounds:
    """`queue` counts the requests that are arriving, waiting or running. `streams` counts connections."""

    upload_bytes: int
    duration: Seconds
    queue: int
    streams: int


class Refusal(MisheardError):
    """`status` is HTTP's, and the other protocols translate it."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def stopping() -> Refusal:
    return Refusal(503, "the server is stopping; try again later")


def too_long(name: str, most: Seconds) -> Refusal:
    return Refusal(413, f"{name}: is over the limit of {most:g} seconds of audio; send it in parts")


def as_refusal(error: Exception) -> Refusal:
    """What a client is told of any error. One that is our own fault is logged, and its details are kept back."""
    if isinstance(error, Refusal):
        return error
    if isinstance(error, MisheardError):
        return Refusal(400, str(error))
    logging.getLogger("misheard").error("a request failed", exc_info=error)
    return Refusal(500, "the server failed; its log has the cause")
