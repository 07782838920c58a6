"""What NIST's STM and CTM share: their lines, telling them apart, and one recording's part of them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TypeVar, cast

from misheard.errors import InputError
from misheard.evaluation.references import Choice, Track
from misheard.formats.transcripts.format import TranscriptFile

T = TypeVar("T")
_TIME = r"(?:\d++[.,]?\d*+|\.\d+|\*)"
_SHAPES = {
    "ctm": re.compile(
        rf"\S+ \S+ {_TIME} {_TIME} \S+(?: (?:-?[\d.,][\d.,e+-]*|<?NA>?)(?: \S+){{0,2}})?", re.I
    ),
    "stm": re.compile(rf"\S+ \S+ \S+ {_TIME} {_TIME}(?: .*)?"),
}

NOTHING = "@"
MOST_NESTING = 50


def nist_format(file: TranscriptFile) -> str | None:
    """Most of the first lines must have the shape. Prose may have it by chance, but not with decimals."""
    text, named = file.text, file.path.suffix.lower().removeprefix(".")
    lines = [fields for _, fields in islice(nist_lines(text[:50_000]), 20)]
    if not lines:
        return named if named in _SHAPES or (named := "stm" * text.lstrip().startswith(";;")) else None
    votes = {
        name: sum(bool(shape.fullmatch(" ".join(field[:40] for field in fields))) for fields in lines)
        for name, shape in _SHAPES.items()
    }
    best = max(votes, key=lambda name: (votes[name], name == named))
    if named in _SHAPES and votes[best]:
        return best
    decimals = any(re.search(r"\d[.,]\d", field) for fields in lines for field in fields[2:5])
    has_channel = len(lines) > 2 or (len(lines[0]) > 1 and re.fullmatch(r"\d|[AB]", lines[0][1]))
    return best if 2 * votes[best] > len(lines) and decimals and has_channel else None


def first_choices(items: Sequence[T | Choice[T]]) -> Iterator[T]:
    for item in items:
        if isinstance(item, Choice):
            yield from first_choices(cast("Choice[T]", item).options[0])
        else:
            yield item


def numbered_channels(tracks: Iterable[Track], file: TranscriptFile) -> dict[Track, int]:
    """The tracks of the only recording, or of the one named, numbered from 1."""
    ordered = sorted(set(tracks))
    names = list(dict.fromkeys(track.recording for track in ordered))
    if len(names) > 1:
        wanted = (file.recording or "").lower()
        ordered = [track for track in ordered if wanted in (track.recording, Path(track.recording).stem)]
        if not ordered:
            raise InputError(
                f"{file.path}: covers {len(names)} recordings, such as {names[0][:60]!r} and {names[1][:60]!r}; "
                "give the audio file the name of one, so that its words can be found"
            )
    return {track: channel for channel, track in enumerate(ordered, 1)}


def nist_lines(text: str) -> Iterator[tuple[int, list[str]]]:
    """The number and fields of each line that is not a comment."""
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.split()
        if fields and not fields[0].startswith(";;"):
            yield number, fields


def nist_track(fields: list[str]) -> Track:
    return Track(fields[0].lower(), fields[1].lower())


def nist_word(field: str) -> str:
    """A word without the tags that may follow it after a semicolon."""
    return (re.split(r"(?<!\\);", field)[0] or field).replace("\\;", ";")
