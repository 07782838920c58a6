"""What a range or list shares may be said once: `$5 to $10` as "five to ten dollars"."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

from misheard.text.english.characters import fold
from misheard.text.english.numbers import NUMBER_WORDS, ROUND_NUMBER_WORDS
from misheard.text.english.reader import read_tokens
from misheard.text.readings import Reading, as_readings, in_turn

Readings = tuple[Reading, ...]

_LINKS = ("to", "and", "or", "through", "until", "till", "versus", "vs", "-", "&")
_MOST_SHARED_TOKENS = 3
_JOINED = re.compile(r"([^-/]{0,9}\d[^-/]{0,20})[-/]([^-/]{0,9}\d[^-/]{0,20})")
_CENTURIES = ("eighteen", "nineteen", "twenty")
_NUMERALS = NUMBER_WORDS - ROUND_NUMBER_WORDS


def shared_parts(typed: Sequence[str], readings: Sequence[Readings]) -> dict[int, Readings]:
    """Further readings, by the token's index. An empty reading means that the whole token may go unsaid."""
    folded = [fold(token) for token in typed]
    cores = [token.strip(".,;:!?\"'“”()") for token in folded]
    numbers = [at for at, core in enumerate(cores) if readings[at] and any(map(str.isdigit, core))]
    more: dict[int, list[Reading]] = {at: _within(cores[at]) for at in numbers}
    for first, second in pairwise(numbers):
        between = _between(folded, cores, first, second)
        if between is None:
            continue
        more |= {at: [()] for at in between}
        # In "$5 to $10 million" the dollars are in the reading of the next token.
        endings = [way for ways in readings[second : second + 2] for way in ways]
        if first + 1 not in between:
            more[first] += _without_ending(readings[first], endings)
        more[second] += _without_opening(readings[second], readings[first], cores[second])
    return {at: tuple(dict.fromkeys(ways)) for at, ways in more.items() if ways}


def _between(folded: Sequence[str], cores: Sequence[str], first: int, second: int) -> list[int] | None:
    """The tokens that two numbers of a range or list both have beside them. None if they form neither."""
    if second - first > 2 * _MOST_SHARED_TOKENS + 2:
        return None
    links = [at for at in range(first + 1, second) if cores[at] in _LINKS]
    commas = [at for at in range(first, second) if folded[at].endswith(",")]
    if not links and not commas:
        return None
    tail = range(first + 1, links[0] if links else commas[0] + 1)
    head = range((links or commas)[0] + 1, second)
    step = second - first
    is_shared = all(at + step < len(cores) and cores[at] == cores[at + step] for at in tail) and all(
        at >= step and cores[at] == cores[at - step] for at in head
    )
    return [*tail, *head] if is_shared and max(len(tail), len(head)) <= _MOST_SHARED_TOKENS else None


def _within(core: str) -> list[Reading]:
    """For a range in one token, such as `5%-10%` or `Q2/Q3`."""
    if not (joined := _JOINED.fullmatch(core)):
        return []
    first, second = (as_readings(ways or ()) for ways in read_tokens(joined.groups()))
    short = list(_without_ending(first, second)), list(_without_opening(second, first, joined[2]))
    found: list[Reading] = []
    for left, right in ((short[0], second), (first, short[1])):
        if left and right:
            ways = in_turn([*map(" ".join, left)], ["to", "and", ""], [*map(" ".join, right)])
            found += as_readings(ways)
    return found


def _without_ending(own: Sequence[Reading], others: Sequence[Reading]) -> Iterator[Reading]:
    """`5,000 to 10,000` shares its thousand, but `25 to 35` does not share its five."""
    for way, other in product(own, others):
        for count in range(1, len(way)):
            if way[-count] in _NUMERALS or way[-count:] != other[-count:]:
                break
            if _NUMERALS.intersection(way[:-count]):
                yield way[:-count]


def _without_opening(own: Sequence[Reading], others: Sequence[Reading], typed: str) -> Iterator[Reading]:
    """The letters of `Q2`, or the century of a year."""
    centuries = _CENTURIES if re.fullmatch(r"[a-z]*\d{4}", typed) else ()
    for way, other in product(own, others):
        for count, word in enumerate(way[:-1], 1):
            if way[:count] != other[:count] or word in (*NUMBER_WORDS.difference(centuries), "a"):
                break
            if way[count] in _NUMERALS:
                yield way[count:]
            if word in centuries:
                break
