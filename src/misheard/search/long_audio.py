"""Cut a long recording and its one text into pieces that belong together.

Runs of units that the text shares with a free decoding pin the two together. The stretches between the pins
are small enough to align exactly, and that alignment shows the pauses at which to cut. Cuts that were
made before, by the level alone, stand if they prove to be in pauses, so that those pieces are not heard again.
"""

from array import array
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np
from numpy.typing import NDArray

from misheard.audio.pauses import smoothed
from misheard.records import Posteriorgram, Seconds
from misheard.search.align import Placed, TextSearch, shifted
from misheard.search.loops import free_segments
from misheard.search.text_graph import Choices

_WHOLE_TOKENS = 120
_UNSAID_RUN = 25  # so many skipped tokens in a row need no second opinion
_GRAM, _GRAMS_IN_A_PIN = 5, 5
_NEAREST_MATCHES = 16
_FRAMES_IN_A_TOKEN = 5  # nobody speaks faster for long
_MOST_CELLS = 600_000  # frames times tokens in one exact search, which then takes about 100 MB
_DECODED_FRAMES = 15_000  # in one free decoding
_SHORTEST_LAST = 2  # seconds
# Frames on either side of a cut, and the share that must be silent. In noise, the ends of any window seem silent.
_HUSH_FRAMES, _LEAST_HUSH = 3, 1 / 3
_PAUSE_FRAMES, _LEAST_PAUSE = 10, 0.7

Point = tuple[int, int]
"""A frame, and the index of the token that starts there."""


@dataclass(frozen=True)
class Part:
    """Frames start <= t < end, and the indices of their tokens. A token in no piece was plainly not said."""

    start: int
    end: int
    tokens: Sequence[int]


@dataclass(frozen=True)
class Sizes:
    """In seconds: the longest recording that is left `whole`, and the bounds of a piece."""

    whole: int
    shortest: int
    longest: int


USUAL = Sizes(24, 6, 16)
SHORT = Sizes(13, 4, 10)
"""For any script. Some take forty of Whisper's tokens a second, and its decoder reads at most 448."""


def needs_cutting(seconds: Seconds, tokens: int, sizes: Sizes = USUAL) -> bool:
    return seconds > sizes.whole or tokens > _WHOLE_TOKENS


def edges_between(
    start: int, end: int, best: Callable[[int, int], int], sizes: Sizes, frame_seconds: Seconds
) -> Iterator[int]:
    """Where each piece ends. `best` picks one of the frames from its first argument up to its second."""
    per_second = round(1 / frame_seconds)
    while end - start > sizes.longest * per_second:
        latest = min(start + sizes.longest * per_second, end - _SHORTEST_LAST * per_second)
        yield (start := best(start + sizes.shortest * per_second, latest))
    yield end


def cut(
    posteriorgram: Posteriorgram, tokens: Sequence[Choices], sizes: Sizes = USUAL, tried: Sequence[int] = ()
) -> list[Part]:
    """`tried` are the cuts between the windows in which the frames were heard."""
    placed = place(posteriorgram, tokens)
    edges = [0, *_edges(posteriorgram, placed, sizes, tried)]
    members: list[list[int]] = [[] for _ in edges[1:]]
    piece = 0
    for skipped, group in groupby(range(len(tokens)), lambda index: placed[index] is None):
        run = list(group)
        for index in () if skipped and len(run) >= _UNSAID_RUN else run:
            if word := placed[index]:
                piece = bisect_left(edges, (word.start + word.end) / 2) - 1
            members[piece].append(index)
    return [Part(start, end, own) for (start, end), own in zip(pairwise(edges), members, strict=True)]


def place(posteriorgram: Posteriorgram, tokens: Sequence[Choices]) -> list[Placed | None]:
    """Each token's place, in time and memory that grow only with the length."""
    placed: list[Placed | None] = [None] * len(tokens)
    points = [(0, 0), *_pins(posteriorgram, tokens), (len(posteriorgram), len(tokens))]
    for opening, closing in pairwise(points):
        own = _sayable(opening, closing)
        for (start, first), (end, last) in pairwise(
            _subdivided(opening, (closing[0], opening[1] + len(own)))
        ):
            indices = own[first - opening[1] : last - opening[1]]
            part = _stretch(posteriorgram, start, end)
            sounds = [tokens[index] for index in indices]
            found = TextSearch(part, sounds).alignment.tokens if sounds else ()
            for index, word in zip(indices, found, strict=True):
                placed[index] = word and shifted(word, start)
    return placed


def _stretch(posteriorgram: Posteriorgram, start: int, end: int) -> Posteriorgram:
    """A long recording's frames are held in half precision."""
    return replace(posteriorgram, log_probs=posteriorgram.log_probs[start:end].astype(np.float32))


def _sayable(start: Point, end: Point) -> Sequence[int]:
    """The tokens between two pins. Of a book's worth in a few seconds, only those beside a pin can have been said."""
    frames, tokens = end[0] - start[0], range(start[1], end[1])
    if frames * len(tokens) < _MOST_CELLS or len(tokens) < frames:
        return tokens
    most = frames // _FRAMES_IN_A_TOKEN + 1
    return [*tokens[:most], *tokens[-most:]]


def _subdivided(start: Point, end: Point) -> list[Point]:
    """Nothing matched in a stretch that is too large, so any even split of it will do."""
    cells = (end[0] - start[0]) * (end[1] - start[1])
    parts = int(np.sqrt(cells / _MOST_CELLS)) + 1
    return [(round(frame), round(token)) for frame, token in np.linspace(start, end, parts + 1).tolist()]


def _pins(posteriorgram: Posteriorgram, tokens: Sequence[Choices]) -> Iterator[Point]:
    """Word starts in the middle of long matches."""
    heard: list[int] = []
    starts = array("i")
    for first in range(0, len(posteriorgram), _DECODED_FRAMES):
        for segment in free_segments(_stretch(posteriorgram, first, first + _DECODED_FRAMES)):
            if posteriorgram.labels[segment.label] != "|":
                heard.append(segment.label)
                starts.append(first + segment.start)
    units: list[int] = []
    token_at = {}
    for index, choices in enumerate(tokens):
        token_at[len(units)] = index
        units += [unit for ways in choices[0] if ways for unit in ways[0] if unit != posteriorgram.silence]
    chain = longest_chain(_matches(heard, units))
    last = (0, 0)
    for _, run in groupby(enumerate(chain), lambda item: (item[1][0] - item[0], item[1][1] - item[0])):
        matches = [match for _, match in run]
        # The ends of a match may be chance, so a pin keeps a few matching units on either side.
        for at_heard, at_text in matches[_GRAMS_IN_A_PIN - 1 :]:
            if at_text in token_at and starts[at_heard] > last[0] + 100:
                yield (last := (starts[at_heard], token_at[at_text]))


def _matches(heard: Sequence[int], text: Sequence[int]) -> list[tuple[int, int]]:
    """Where short runs occur in both. A run that keeps recurring is matched only near its likely place."""
    grams, wanted = _grams(text), _grams(heard)
    places = np.argsort(grams, kind="stable")
    firsts, stops = (np.searchsorted(grams[places], wanted, side) for side in ("left", "right"))
    matches = []
    for position in np.flatnonzero(firsts < stops).tolist():
        found = places[firsts[position] : stops[position]]
        middle = bisect_left(found, position * len(text) / len(heard))
        nearest = found[max(middle - _NEAREST_MATCHES, 0) : middle + _NEAREST_MATCHES]
        matches += [(position, place) for place in nearest.tolist()]
    return matches


def _grams(units: Sequence[int]) -> NDArray[np.int64]:
    """A number for the run that starts at each unit. In a huge alphabet two may share one, which does no harm."""
    numbers = np.zeros(max(len(units) - _GRAM + 1, 0), np.int64)
    for step in range(_GRAM):
        numbers = numbers * 4099 + np.array(units[step : step + len(numbers)], np.int64)
    return numbers


def longest_chain(pairs: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    """The most pairs that rise strictly in both of their parts."""
    ordered = sorted(pairs, key=lambda pair: (pair[0], -pair[1]))
    lowest_ends: list[int] = []
    lengths = []
    for _, second in ordered:
        length = bisect_left(lowest_ends, second)
        lowest_ends[length : length + 1] = [second]
        lengths.append(length)
    chain: list[tuple[int, int]] = []
    for pair, length in zip(reversed(ordered), reversed(lengths), strict=True):
        follows = not chain or (pair[0] < chain[-1][0] and pair[1] < chain[-1][1])
        if follows and length == len(lowest_ends) - len(chain) - 1:
            chain.append(pair)
    return chain[::-1]


def _edges(
    posteriorgram: Posteriorgram, placed: Sequence[Placed | None], sizes: Sizes, tried: Sequence[int]
) -> Iterator[int]:
    """Between the tried cuts that stand, each cut is in the longest pause that gives a piece of a good length."""
    silence = np.exp(posteriorgram.log_probs[:, posteriorgram.silence], dtype=np.float32)
    in_word = np.zeros_like(silence)
    for word in filter(None, placed):
        in_word[word.start + 1 : word.end] = 0.5 if word.replaced else 2
    merit = smoothed(silence, round(1 / posteriorgram.frame_seconds)) - in_word

    def best(earliest: int, latest: int) -> int:
        return earliest + int(merit[earliest:latest].argmax())

    def stands(at: int) -> bool:
        """Each side was heard without the other, and so may have lost the edge of a word."""
        sides = silence[at - _HUSH_FRAMES : at], silence[at : at + _HUSH_FRAMES]
        is_pause = not in_word[at] and silence[at - _PAUSE_FRAMES : at + _PAUSE_FRAMES].mean() > _LEAST_PAUSE
        return is_pause and all(side.mean() > _LEAST_HUSH for side in sides)

    for start, end in pairwise([0, *filter(stands, tried), len(merit)]):
        yield from edges_between(start, end, best, sizes, posteriorgram.frame_seconds)
