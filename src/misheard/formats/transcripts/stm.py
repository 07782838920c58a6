"""NIST's STM: `file channel speaker start end [<labels>] text`, one segment on each line."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from misheard.errors import InputError
from misheard.evaluation.references import Choice, Track, Turn
from misheard.formats.syntax.cells import line_cells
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
from misheard.formats.transcripts.passages import Passage, in_time_order
from misheard.io.files import read_text

_IGNORE = "IGNORETIMESEGMENTINSCORING"

_BEFORE_THE_TEXT = r"(?!;;)[ \t]*(?:\S+[ \t]+){5}(?:<[^<>\n]*>)?"


def read_stm(path: Path) -> dict[Track, list[Turn]]:
    """Each track's segments in time order."""
    tracks: dict[Track, list[Turn]] = {}
    for track, turn in _turns(read_text(path), path):
        tracks.setdefault(track, []).append(replace(turn, speaker=turn.speaker.lower()))
    if not tracks:
        raise InputError(f"{path}: has no segments; write one line for each")
    return {track: sorted(turns, key=lambda turn: turn.start) for track, turns in tracks.items()}


def _turns(text: str, path: Path) -> Iterator[tuple[Track, Turn]]:
    """In the file's order, with speakers as written."""
    for number, fields in nist_lines(text):
        try:
            turn = _turn(fields)
        except InputError as error:
            raise InputError(f"{path}:{number}: {error}") from None
        yield nist_track(fields), turn


def _turn(fields: list[str]) -> Turn:
    if len(fields) < 5:
        raise InputError(f"has {len(fields)} fields; write file, channel, speaker, start, end and text")
    start, end = number_field(fields[3], "start"), number_field(fields[4], "end")
    if end < start:
        raise InputError(f"ends at {fields[4]}, before its start; give the end, not the duration")
    labelled = len(fields) > 5 and fields[5].startswith("<") and fields[5].endswith(">")
    text = " ".join(fields[6 if labelled else 5 :])
    ignored = _IGNORE in text.upper().replace("_", "")
    return Turn(speaker=fields[2], start=start, end=end, words=_words(text), ignored=ignored)


def _words(text: str) -> tuple[str | Choice[str], ...]:
    """Words and alternatives such as `{ um / uh / @ }`. Outside braces a slash is part of a word."""
    blocks: list[list[list[str | Choice[str]]]] = [[[]]]
    for part in re.findall(r"[{}]|[^{}\s]+", text):
        if part == "{":
            if len(blocks) > MOST_NESTING:
                raise InputError('"{" is nested too deeply; close each with "}"')
            blocks.append([[]])
        elif part == "}":
            if len(blocks) == 1:
                raise InputError('"}" has no "{"; add one before the first alternative')
            choice = Choice(tuple(map(tuple, blocks.pop())))
            blocks[-1][-1].append(choice)
        else:
            for index, word in enumerate(part.split("/") if len(blocks) > 1 else [part]):
                if index:
                    blocks[-1].append([])
                if word not in ("", NOTHING):
                    blocks[-1][-1].append(nist_word(word))
    if len(blocks) > 1:
        raise InputError('"{" is never closed; add "}" after the last alternative')
    return tuple(blocks[0][0])


def _read(file: TranscriptFile) -> Parsed | None:
    if nist_format(file) != "stm":
        return None
    turns = list(_turns(file.text, file.path))
    channels = numbered_channels((track for track, _ in turns), file)
    return "stm", in_time_order(
        Passage(
            " ".join(first_choices(turn.words)), turn.start, turn.end, turn.speaker, channel=channels[track]
        )
        for track, turn in turns
        if track in channels and not turn.ignored
    )


STM = Format(read=_read, cells=partial(line_cells, opening=_BEFORE_THE_TEXT), suffixes=(".stm",))
