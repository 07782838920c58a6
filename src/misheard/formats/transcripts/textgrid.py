"""Praat's TextGrid, long or short, read.

Both forms are the same row of strings and numbers, with or without names between them. praatio's reader
searches the text for those names instead, and so misreads labels that contain them.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.transcripts.passages import Passage, TimedWord, grouped, in_time_order

_HEADER = re.compile(r'\s*(?:File\s+type\s*=\s*)?"ooTextFile', re.I)
_VALUE = re.compile(
    r'"(?P<string>[^"]*+(?:""[^"]*+)*+)"|!.*|\[[^\]\n]{0,20}\]|(?P<quote>")'
    r"|(?<![^\s=])(?P<number>[-+]?(?:\d++[.,]?\d*+|\.\d++)(?:[eE][-+]?\d{1,3})?)(?!\S)"
)
# In order of preference. MFA writes "words", or "SPEAKER - words" where there are several speakers.
_TEXT_TIERS = (
    re.compile(
        r"(?:(.{0,100}) - )?\W*(?:utterance|sentence|phrase|transcript|transcription|text|orthography)s?\W*",
        re.I,
    ),
    re.compile(r"(?:(.{0,100}) - )?\W*(?:words?|ort|ort-mau)\W*", re.I),
)
_OTHER_TIER = re.compile(
    r"\b(?:phon|syll|segment|tone|pitch|note|comment|gloss|transla|pos\b|mau\b|kan\b)", re.I
)
_SILENCE = ("sil", "sp", "<eps>", "<sil>", "<p:>", "_")
_MOST_SHARED = 0.3


@dataclass(frozen=True)
class Tier:
    """Only the intervals that have a label. A point tier has None."""

    name: str
    intervals: list[TimedWord] | None


def is_textgrid(text: str) -> bool:
    return bool(_HEADER.match(text))


def textgrid_passages(text: str, path: Path, tier: str | None) -> list[Passage]:
    tiers = parse_textgrid(text, path)
    passages: list[Passage] = []
    for chosen, speaker in _named(tiers, tier, path) if tier is not None else _guessed(tiers, path):
        intervals = [
            TimedWord(one.text, one.start, one.end, speaker=speaker)
            for one in chosen.intervals or ()
            if one.text.strip() not in _SILENCE
        ]
        if _TEXT_TIERS[1].fullmatch(chosen.name):
            passages += grouped(intervals)
        else:
            passages += [Passage(one.text, one.start, one.end, speaker) for one in intervals]
    return in_time_order(passages)


def parse_textgrid(text: str, path: Path) -> list[Tier]:
    values = _Values(text, path)
    values.string()
    if values.string() != "TextGrid":
        raise InputError(
            f"{path}: is a Praat file but not a TextGrid; save the TextGrid alone as a text file"
        )
    values.number(), values.number()
    tiers = []
    for _ in range(0 if "<absent>" in text[:200] else values.count()):
        kind, name = values.string(), values.string()
        values.number(), values.number()
        if kind not in ("IntervalTier", "TextTier"):
            raise values.error("a tier")
        intervals = []
        for _ in range(values.count()):
            start = max(values.number(), 0.0)
            end = max(values.number(), 0.0) if kind == "IntervalTier" else start
            if (label := values.string()).strip():
                intervals.append(TimedWord(label, start, end))
        tiers.append(Tier(name, intervals if kind == "IntervalTier" else None))
    values.finish()
    return tiers


class _Values:
    def __init__(self, text: str, path: Path) -> None:
        self._text, self._path, self._position = text, path, 0
        self._found: Iterator[re.Match[str]] = (found for found in _VALUE.finditer(text) if found.lastgroup)

    def string(self) -> str:
        return self._next("string", "a text in quotes").replace('""', '"')

    def number(self) -> float:
        value = float(self._next("number", "a number").replace(",", "."))
        if abs(value) > 1e12:
            raise self.error("a time or a count")
        return value

    def count(self) -> int:
        return int(self.number())

    def finish(self) -> None:
        if extra := next(self._found, None):
            self._position = extra.start()
            raise self.error("the end of the file")

    def error(self, wanted: str) -> InputError:
        line = self._text.count("\n", 0, self._position) + 1
        return InputError(f"{self._path}:{line}: {wanted} should be here; check the sizes and quotes above")

    def _next(self, kind: str, wanted: str) -> str:
        found = next(self._found, None)
        if found is None:
            raise InputError(f"{self._path}: stops before its last tier ends; save it again from Praat")
        self._position = found.start()
        if found.lastgroup != kind:
            raise self.error(wanted)
        return found[kind]


def _named(tiers: Sequence[Tier], name: str, path: Path) -> list[tuple[Tier, str | None]]:
    found = (
        [tier for tier in tiers if tier.name == name]
        or [tier for tier in tiers if tier.name.strip('" ').casefold() == name.strip('" ').casefold()]
        or [tier for number, tier in enumerate(tiers, 1) if str(number) == name]
    )
    if not found or found[0].intervals is None:
        raise InputError(f"{path}: has no interval tier {name!r}; give --tier one of {_names(tiers)}")
    return [(found[0], None)]


def _guessed(tiers: Sequence[Tier], path: Path) -> Sequence[tuple[Tier, str | None]]:
    """The tiers that hold the text, each with its speaker."""
    filled = [tier for tier in tiers if tier.intervals]
    for pattern in _TEXT_TIERS:
        chosen = [(tier, found[1]) for tier in filled if (found := pattern.fullmatch(tier.name))]
        if len(chosen) == 1 or (chosen and all(speaker for _, speaker in chosen)):
            return chosen
    speakers = [tier for tier in filled if not _OTHER_TIER.search(tier.name)]
    if (filled and not speakers) or _shared_time(speakers) > _MOST_SHARED:
        raise InputError(
            f"{path}: it is unclear which tier holds the text; give --tier one of {_names(tiers)}"
        )
    return [(tier, tier.name.strip() or None) for tier in speakers]


def _shared_time(tiers: Sequence[Tier]) -> float:
    """Speakers take turns, while a translation or a gloss runs beside its text."""
    spans = [(one.start or 0.0, one.end or 0.0) for tier in tiers for one in tier.intervals or ()]
    edges = sorted((time, step) for span in spans for time, step in zip(span, (1, -1), strict=True))
    depth, shared, used = 0, 0.0, 0.0
    for (time, step), (later, _) in pairwise(edges):
        depth += step
        used += (later - time) * (depth > 0)
        shared += (later - time) * (depth > 1)
    return shared / used if used and len(tiers) > 1 else 0.0


def _names(tiers: Sequence[Tier]) -> str:
    return (
        ", ".join([repr(tier.name[:40]) for tier in tiers if tier.intervals is not None][:20]) or "its tiers"
    )
