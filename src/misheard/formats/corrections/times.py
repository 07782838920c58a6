"""A subtitle file with its cues moved, and all else as it was typed."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from misheard.errors import InputError
from misheard.formats.corrections.saving import opened_text
from misheard.formats.hints import Hints
from misheard.formats.syntax.times import clock_seconds
from misheard.formats.transcripts.format import Container, Format
from misheard.formats.transcripts.read import recognised
from misheard.records import Cue, Seconds

_TOLERANCE: Seconds = 0.05
_Move = tuple[Seconds, Seconds]


def can_be_retimed(format: Format | Container) -> bool:
    return isinstance(format, Format) and format.timing is not None


def retime_in_place(path: Path, old: Sequence[Cue], new: Sequence[Cue], hints: Hints) -> None:
    """Moves the file's cues from their `old` times to the `new`. Raises InputError, and leaves it, if it cannot."""
    starts, ends = (_moves(old, new, edge) for edge in ("start", "end"))
    if all(before == after for before, after in (*starts, *ends)):
        return
    transcript, format = recognised(path, hints, None, None)
    original = path.read_bytes()
    if isinstance(format, Format) and format.timing:
        raw, save = opened_text(path, hints.encoding)
        mover = _Mover(_Curve(starts), _Curve(ends or starts))
        path.write_bytes(save(format.timing.sub(mover.moved, raw)))
        if _has_moved(transcript.cues, recognised(path, hints, None, None)[0].cues, mover.starts):
            return
        path.write_bytes(original)
    raise InputError("its times cannot be moved in place")


def _moves(old: Sequence[Cue], new: Sequence[Cue], edge: str) -> list[_Move]:
    pairs = ((getattr(before, edge), getattr(after, edge)) for before, after in zip(old, new, strict=False))
    return sorted({before: after for before, after in pairs if None not in (before, after)}.items())


class _Curve:
    """A time between two cues', such as a translation's, moves as they do."""

    def __init__(self, moves: Sequence[_Move]) -> None:
        self._times, after = np.array(moves).T
        self._shifts = after - self._times

    def __call__(self, time: Seconds) -> Seconds:
        return max(time + float(np.interp(time, self._times, self._shifts)), 0.0)


class _Mover:
    """Takes a file's times in order. A word's own time moves with the cue that it stands in."""

    def __init__(self, starts: _Curve, ends: _Curve) -> None:
        self.starts, self._edges, self._inside = starts, {"start": starts, "end": ends}, starts

    def moved(self, timing: re.Match[str]) -> str:
        text, olds = timing[0], {name: clock_seconds(old) for name, old in timing.groupdict().items() if old}
        news = {name: self._edges.get(name, self._inside)(old) for name, old in olds.items()}
        if olds.keys() == self._edges.keys():
            self._inside = _Curve(sorted((olds[name], news[name]) for name in olds))
        for name in sorted(olds, key=timing.start, reverse=True):
            start, stop = (edge - timing.start() for edge in timing.span(name))
            text = text[:start] + _written_like(timing[name], news[name]) + text[stop:]
        return text


def _written_like(old: str, time: Seconds) -> str:
    whole, *fraction = re.split(r"([.,])", old)
    mark, digits = (fraction[0], max(len(fraction[1]), 2)) if fraction else (".", 3)
    seconds, rest = divmod(round(time * 10**digits), 10**digits)
    fields = whole.split(":")
    if len(fields) == 1:
        return f"{seconds}{mark}{rest:0{digits}}"
    width = len(fields[0]) if len(fields) == 3 else 2
    hours = f"{seconds // 3600:0{width}}:" * (len(fields) == 3 or seconds >= 3600)
    return f"{hours}{seconds // 60 % 60:02}:{seconds % 60:02}{mark}{rest:0{digits}}"


def _has_moved(before: Sequence[Cue], after: Sequence[Cue], curve: _Curve) -> bool:
    wanted = sorted(curve(cue.start) for cue in before if cue.start is not None)
    found = sorted(cue.start for cue in after if cue.start is not None)
    return len(wanted) == len(found) and bool(np.allclose(wanted, found, rtol=0, atol=_TOLERANCE))
