"""One recording's part of an STM or CTM file, as its transcript."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import TypeVar, cast

from misheard.errors import InputError
from misheard.evaluation.references import Choice, Track
from misheard.formats.transcripts.ctm import nist_lines, parse_ctm
from misheard.formats.transcripts.passages import Passage, TimedWord, grouped, in_time_order
from misheard.formats.transcripts.stm import stm_turns

T = TypeVar("T")
_TIME = r"(?:\d++[.,]?\d*+|\.\d+|\*)"
_SHAPES = {
    "ctm": re.compile(
        rf"\S+ \S+ {_TIME} {_TIME} \S+(?: (?:-?[\d.,][\d.,e+-]*|<?NA>?)(?: \S+){{0,2}})?", re.I
    ),
    "stm": re.compile(rf"\S+ \S+ \S+ {_TIME} {_TIME}(?: .*)?"),
}


def nist_format(text: str, suffix: str) -> str | None:
    """Most of the first lines must have the shape. Prose may have it by chance, but not with decimals."""
    lines = [fields for _, fields in islice(nist_lines(text[:50_000]), 20)]
    named = suffix.lower().removeprefix(".")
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


def ctm_passages(text: str, path: Path, recording: str | None) -> list[Passage]:
    tracks = parse_ctm(text, path)
    passages = []
    for track, channel in _channels(tracks, recording, path).items():
        words = (TimedWord(one.word, one.start, one.end, one.confidence) for one in _first(tracks[track]))
        passages += grouped(words, channel)
    return passages


def stm_passages(text: str, path: Path, recording: str | None) -> list[Passage]:
    turns = list(stm_turns(text, path))
    channels = _channels((track for track, _ in turns), recording, path)
    return in_time_order(
        Passage(" ".join(_first(turn.words)), turn.start, turn.end, turn.speaker, channel=channels[track])
        for track, turn in turns
        if track in channels and not turn.ignored
    )


def _first(items: Sequence[T | Choice[T]]) -> Iterator[T]:
    """Of alternatives, the first."""
    for item in items:
        if isinstance(item, Choice):
            yield from _first(cast("Choice[T]", item).options[0])
        else:
            yield item


def _channels(tracks: Iterable[Track], recording: str | None, path: Path) -> dict[Track, int]:
    """The tracks of the only recording, or of the one named, numbered from 1."""
    ordered = sorted(set(tracks))
    names = list(dict.fromkeys(track.recording for track in ordered))
    if len(names) > 1:
        wanted = (recording or "").lower()
        ordered = [track for track in ordered if wanted in (track.recording, Path(track.recording).stem)]
        if not ordered:
            raise InputError(
                f"{path}: covers {len(names)} recordings, such as {names[0][:60]!r} and {names[1][:60]!r}; "
                "give the audio file the name of one"
            )
    return {track: channel for channel, track in enumerate(ordered, 1)}
