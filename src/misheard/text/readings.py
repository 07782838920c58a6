"""The ways to say something, and how those of its parts combine."""

from collections.abc import Iterable, Sequence

Reading = tuple[str, ...]
# While readings are built, each is one string with spaces between its words. Likeliest is first.
Ways = Sequence[str]

MOST_READINGS = 12
_MOST_CHOICES = 16


def in_turn(*parts: Ways) -> list[str]:
    """The likeliest ways to say the parts one after another."""
    open_parts = [index for index, part in enumerate(parts) if len(part) > 1][:_MOST_CHOICES]
    best: list[tuple[int, ...]] = [()]
    for index in open_parts:
        longer = ((*picks, pick) for picks in best for pick in range(len(parts[index])))
        best = sorted(longer, key=sum)[:MOST_READINGS]
    chosen = (dict(zip(open_parts, picks, strict=True)) for picks in best)
    return [" ".join(part[picks.get(i, 0)] for i, part in enumerate(parts) if part) for picks in chosen]


def as_readings(ways: Iterable[str]) -> tuple[Reading, ...]:
    return tuple(dict.fromkeys(tuple(way.split()) for way in ways if way.strip()))[:MOST_READINGS]
