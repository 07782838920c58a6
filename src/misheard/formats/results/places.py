"""A place in a result is a word or a gap, numbered in reading order: gap 0, word 0, gap 1, word 1…"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from misheard.errors import InputError
from misheard.io.parquet import outer_file
from misheard.records import Omission, Result, Seconds

LONGEST_EXCERPT: Seconds = 30.0
_BREATH: Seconds = 0.08


def word_place(index: int) -> int:
    return 2 * index + 1


def gap_place(before: int) -> int:
    return 2 * before


def is_word(place: int) -> bool:
    return place % 2 == 1


def omission_at(result: Result, place: int) -> Omission | None:
    return next((gap for gap in result.omissions if gap_place(gap.before) == place), None)


def written_at(result: Result, place: int) -> str:
    return result.words[place // 2].word if is_word(place) else ""


def heard_at(result: Result, place: int) -> str | None:
    found = result.words[place // 2] if is_word(place) else omission_at(result, place)
    return found.heard if found else None


def confidences(result: Result) -> dict[int, float]:
    """For each word that was scored and each omission, how likely the text is to be right there."""
    words = {
        word_place(i): word.confidence for i, word in enumerate(result.words) if word.confidence is not None
    }
    return words | {gap_place(gap.before): 1 - gap.probability for gap in result.omissions}


def extent(result: Result) -> tuple[Seconds, Seconds]:
    """Of the audio that was checked."""
    start = result.offset or 0.0
    if result.duration is not None:
        return start, start + result.duration
    last = max((word.end for word in result.words if word.end is not None), default=start)
    return start, max([last, *(gap.end for gap in result.omissions)]) + 1


def span_of(result: Result, place: int) -> tuple[Seconds, Seconds]:
    """Its own times; or, if it has none, the pause after the word before it, or else before the next."""
    index, words = place // 2, result.words
    own = words[index] if is_word(place) else omission_at(result, place)
    if own and own.start is not None and own.end is not None:
        return own.start, own.end
    first, last = extent(result)
    before = next((words[i].end for i in range(index - 1, -1, -1) if words[i].end is not None), None)
    # The neighbour in the text need not be the neighbour in time.
    spans = said_spans(result, range(len(words))).values()
    if before is None:
        after = next((start for start, _ in spans), last)
        before = max((end for start, end in spans if start < after), default=first)
    return before, max(before, min((start for start, end in spans if end > before), default=last))


def said_spans(result: Result, indices: Iterable[int]) -> dict[int, tuple[Seconds, Seconds]]:
    """The times of those of these words that have any. They need not be in time order."""
    words = ((index, result.words[index]) for index in indices)
    return {i: (word.start, word.end) for i, word in words if word.start is not None and word.end is not None}


def said_within(
    result: Result, indices: Iterable[int], start: Seconds, end: Seconds
) -> dict[int, tuple[Seconds, Seconds]]:
    """Those of `said_spans` that are at least partly between two times."""
    return {i: span for i, span in said_spans(result, indices).items() if span[1] > start and span[0] < end}


@dataclass(frozen=True)
class Stretch:
    """Some audio, and the words with `first <= index < stop`."""

    start: Seconds
    end: Seconds
    first: int
    stop: int


def around(result: Result, place: int, seconds: Seconds, most_words: int) -> Stretch:
    """About `seconds` and at most `most_words` on each side of a place, without cutting a word in two."""
    own_start, own_end = span_of(result, place)
    words, first, stop = result.words, place // 2, (place + 1) // 2
    start, end = own_start - seconds, own_end + seconds
    least, most = max(first - most_words, 0), min(stop + most_words, len(words))
    for index, (opens, closes) in said_within(result, range(least, most), start, end).items():
        first, stop = min(first, index), max(stop, index + 1)
        start, end = min(start, opens - _BREATH), max(end, closes + _BREATH)
    while first > least and words[first - 1].end is None:
        first -= 1
    while stop < most and words[stop].start is None:
        stop += 1
    earliest, latest = extent(result)
    start = max(start, earliest)
    return Stretch(
        round(start, 3), round(max(min(end, latest, start + LONGEST_EXCERPT), start), 3), first, stop
    )


def audio_of(result: Result, *folders: Path) -> Path:
    """A relative path is from where the command ran, which is likely here or above one of its files."""
    if not result.audio_filepath:
        raise InputError(
            f"{result.id}: its result names no recording; verify the audio from a file, not from an array"
        )
    source = result.corpus or result.transcript_filepath
    for folder in (*folders, Path(), *(Path(source).parents if source else ())):
        try:
            if outer_file(folder / result.audio_filepath).is_file():
                return folder / result.audio_filepath
        except OSError:
            continue
    raise InputError(
        f"{result.audio_filepath}: no such file; run this in the folder where the results were made"
    )
