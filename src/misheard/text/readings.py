"""The ways to say something, and how those of its parts combine."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

Reading = tuple[str, ...]
# While readings are built, each is one string with spaces between its words. Likeliest is first.
Ways = Sequence[str]

MOST_READINGS = 12
_MOST_CHOICES = 16


def in_turn(*parts: Ways) -> list[str]:
    """The likeliest ways to say the parts one after another."""
    parts = tuple(filter(None, parts))
    open_parts = [index for index, part in enumerate(parts) if len(part) > 1][:_MOST_CHOICES]
    words, ways = [part[0] for part in parts], []
    for picks in _likeliest_picks(tuple(len(parts[index]) for index in open_parts)):
        for index, pick in zip(open_parts, picks, strict=True):
            words[index] = parts[index][pick]
        ways.append(" ".join(words))
    return ways


@lru_cache(maxsize=4096)
def _likeliest_picks(counts: tuple[int, ...]) -> list[tuple[int, ...]]:
    best: list[tuple[int, ...]] = [()]
    for count in counts:
        best = sorted(((*picks, pick) for picks in best for pick in range(count)), key=sum)[:MOST_READINGS]
    return best


def as_readings(ways: Iterable[str]) -> tuple[Reading, ...]:
    return tuple(dict.fromkeys(tuple(way.split()) for way in ways if way.strip()))[:MOST_READINGS]
