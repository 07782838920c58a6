"""What results are judged against."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from misheard.records import Seconds, Word

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Choice(Generic[T]):
    """Ways to fill one place in a text. An empty option lets the place be left out."""

    options: tuple[tuple["T | Choice[T]", ...], ...]


def leaves(items: Sequence[T | Choice[T]]) -> Iterator[T]:
    """Everything in `items`, through all options."""
    for item in items:
        if isinstance(item, Choice):
            for option in cast("Choice[T]", item).options:
                yield from leaves(option)
        else:
            yield item


def replaced(items: Sequence[T | Choice[T]], by: Callable[[T], Sequence[U]]) -> tuple[U | Choice[U], ...]:
    """`items` with each leaf replaced by any number of others."""
    found: list[U | Choice[U]] = []
    for item in items:
        if isinstance(item, Choice):
            found.append(Choice(tuple(replaced(option, by) for option in cast("Choice[T]", item).options)))
        else:
            found += by(item)
    return tuple(found)


@dataclass(frozen=True, kw_only=True)
class Labelled:
    """An utterance and what is known to be true of it. A field is None where the manifest is silent.

    timed: the words that were said, with their times.
    """

    id: str
    recording: str | None = None
    offset: Seconds = 0.0
    duration: Seconds | None = None
    speaker: str | None = None
    text: str | None = None
    reference: str | None = None
    wrong: frozenset[int] | None = None
    missing: frozenset[int] | None = None
    timed: tuple[Word, ...] | None = None
    phones: str | None = None
    reference_phones: str | None = None
    wrong_phones: frozenset[int] | None = None
    phone_scores: tuple[float, ...] | None = None
    in_grammar: bool | None = None
    slots: Mapping[str, str] | None = None
    intent: str | None = None
    language: str | None = None


@dataclass(frozen=True, order=True)
class Track:
    """One channel of one recording. Names are in lower case, as NIST's files do not agree on case."""

    recording: str
    channel: str

    def __str__(self) -> str:
        return f"{self.recording} {self.channel}"


TimedWords = list[Word | Choice[Word]]
"""A track's words in time order, as a CTM file gives them."""
Ctm = dict[Track, TimedWords]


def onset(item: Word | Choice[Word]) -> Seconds:
    """When a word, or the earliest of its alternatives, starts."""
    return min(word.start or 0.0 for word in leaves([item]))


def middle(item: Word | Choice[Word]) -> Seconds:
    """The time that decides which segment a word is in. Of alternatives, sclite takes the latest."""
    return max((word.start or 0.0) + (word.end or 0.0) for word in leaves([item])) / 2


@dataclass(frozen=True, kw_only=True)
class Turn:
    """A segment of an STM file. An `ignored` one is not scored, nor is anything recognised in it."""

    speaker: str
    start: Seconds
    end: Seconds
    words: tuple[str | Choice[str], ...]
    ignored: bool = False
