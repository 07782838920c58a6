"""NIST's CTM: `file channel start duration word [confidence]`, one word on each line."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from misheard.errors import InputError
from misheard.evaluation.references import Choice, TimedWords, Track, onset
from misheard.io.files import read_text
from misheard.records import Word

_SHAPE = "write file, channel, start, duration, word and optionally confidence"
_MARKERS = ("<ALT_BEGIN>", "<ALT>", "<ALT_END>")
NOTHING = "@"
MOST_NESTING = 50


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


def nist_number(field: str, name: str, least: float = 0) -> float:
    try:
        value = float(field.replace(",", "."))
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and value >= least):
        wanted = "a number of seconds, 0 or more," if least == 0 else "a number"
        raise InputError(f'the {name} is "{field}"; give {wanted} such as 0.25')
    return value


def read_ctm(path: Path) -> dict[Track, TimedWords]:
    """Each track's words in time order. `confidence` is None where the file gives none."""
    return parse_ctm(read_text(path), path)


def parse_ctm(text: str, path: Path) -> dict[Track, TimedWords]:
    tracks: dict[Track, TimedWords] = {}
    blocks: list[list[TimedWords]] = []  # The options so far of each open <ALT_BEGIN>.
    for number, fields in nist_lines(text):
        try:
            _read_line(fields, tracks, blocks)
        except InputError as error:
            raise InputError(f"{path}:{number}: {error}") from None
    if blocks:
        raise InputError(f"{path}: ends inside <ALT_BEGIN>; add <ALT_END>")
    return {track: sorted(words, key=onset) for track, words in tracks.items()}


def _read_line(fields: list[str], tracks: dict[Track, TimedWords], blocks: list[list[TimedWords]]) -> None:
    if len(fields) < 5:
        raise InputError(f"has {len(fields)} fields; {_SHAPE}")
    words = tracks.setdefault(nist_track(fields), [])
    marker = fields[4].upper()
    item: Word | Choice[Word] | None = None
    if marker not in _MARKERS:
        item = None if marker == NOTHING else _word(fields)
    elif marker == "<ALT_BEGIN>":
        if len(blocks) == MOST_NESTING:
            raise InputError("<ALT_BEGIN> is nested too deeply; close each with <ALT_END>")
        blocks.append([[]])
    elif not blocks:
        raise InputError(f"{marker} has no <ALT_BEGIN>; add one before the first alternative")
    elif marker == "<ALT>":
        blocks[-1].append([])
    else:
        options = blocks.pop()
        item = Choice(tuple(map(tuple, options))) if any(options) else None
    if item is not None:
        (blocks[-1][-1] if blocks else words).append(item)


def _word(fields: list[str]) -> Word:
    start, duration = nist_number(fields[2], "start"), nist_number(fields[3], "duration")
    given = len(fields) > 5 and fields[5].upper() not in ("NA", "<NA>")
    confidence = nist_number(fields[5], "confidence", -math.inf) if given else None
    return Word(word=nist_word(fields[4]), start=start, end=start + duration, confidence=confidence)
