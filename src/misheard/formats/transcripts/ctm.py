"""NIST's CTM: `file channel start duration word [confidence]`, one word on each line."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from misheard.errors import InputError
from misheard.evaluation.references import Choice, TimedWords, Track, onset
from misheard.formats.results.marks import one_line, placed, recording_names
from misheard.formats.syntax.cells import Cell
from misheard.formats.syntax.times import number_field
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.nist import (
    MOST_NESTING,
    NOTHING,
    first_choices,
    nist_format,
    nist_lines,
    nist_track,
    nist_word,
    numbered_channels,
)
from misheard.formats.transcripts.passages import TimedWord, grouped
from misheard.io.files import read_text
from misheard.records import Failure, Result, Word

_SHAPE = "write file, channel, start, duration, word and optionally confidence"
_MARKERS = ("<ALT_BEGIN>", "<ALT>", "<ALT_END>")

_LINE = re.compile(r"^(?!;;)([ \t]*\S+[ \t]+\S+[ \t]+)(\S+)[ \t]+(\S+)[ \t]+(\S+)(.*\n?)", re.M)


def read_ctm(path: Path) -> dict[Track, TimedWords]:
    """Each track's words in time order. `confidence` is None where the file gives none."""
    return _tracks(read_text(path), path)


def _tracks(text: str, path: Path) -> dict[Track, TimedWords]:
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
    start, duration = number_field(fields[2], "start"), number_field(fields[3], "duration")
    given = len(fields) > 5 and fields[5].upper() not in ("NA", "<NA>")
    confidence = number_field(fields[5], "confidence", -math.inf) if given else None
    return Word(word=nist_word(fields[4]), start=start, end=start + duration, confidence=confidence)


def _read(file: TranscriptFile) -> Parsed | None:
    if nist_format(file) != "ctm":
        return None
    tracks = _tracks(file.text, file.path)
    passages = []
    for track, channel in numbered_channels(tracks, file).items():
        words = first_choices(tracks[track])
        passages += grouped(
            (TimedWord(one.word, one.start, one.end, one.confidence) for one in words), channel
        )
    return "ctm", passages


def _lines(outcomes: Iterable[Result | Failure], _threshold: float) -> Iterator[str]:
    """Sorted as sclite wants it. Markup is left out. A failure is a comment."""
    results = []
    for outcome in outcomes:
        if isinstance(outcome, Failure):
            yield f";; {one_line(outcome.id)} failed: {one_line(outcome.error)}\n"
        else:
            results.append(outcome)
    rows = [
        ("_".join(name.lstrip(";").split()) or "audio", channel, start, end - start, word)
        for name, result in zip(recording_names(results), results, strict=True)
        for (word, start, end), channel in zip(placed(result), _channels(result), strict=True)
        if word.confidence is not None
    ]
    for name, channel, start, duration, word in sorted(rows, key=lambda row: row[:3]):
        text = "_".join(word.word.split()).replace(";", "\\;")
        # CTM keeps "@" for no word at all.
        yield f"{name} {channel} {start:.3f} {duration:.3f} {'at' if text == '@' else text} {word.confidence:.6f}\n"


def _channels(result: Result) -> list[int]:
    """For each word. In a call, it is that of the word's segment."""
    own = {
        at: cue.channel
        for cue in result.segments or ()
        if cue.channel
        for at in range(max(cue.first, 0), min(cue.stop, len(result.words)))
    }
    return [own.get(at) or result.channel or 1 for at in range(len(result.words))]


def _cells(raw: str) -> Iterator[Cell]:
    for line in _LINE.finditer(raw):
        yield Cell(*line.span(), line[4], partial(_corrected_lines, line))


def _corrected_lines(line: re.Match[str], text: str) -> str:
    """A line holds one word, so several share its time and none takes it away."""
    words = text.split()
    if len(words) == 1:
        return line.string[line.start() : line.start(4)] + words[0] + line[5]
    start, length = (float(field.replace(",", ".")) for field in (line[2], line[3]))
    step = length / max(len(words), 1)
    rest = line[5].removesuffix("\n")
    return "".join(
        f"{line[1]}{start + n * step:.3f} {step:.3f} {word}{rest}\n" for n, word in enumerate(words)
    )


CTM = Format(read=_read, cells=_cells, suffixes=(".ctm",), corpus_writers={".ctm": _lines})
