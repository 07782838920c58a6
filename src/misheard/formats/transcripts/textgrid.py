"""Praat's TextGrid, read in its long or short form and written in the long.

Both forms are the same row of strings and numbers, with or without names between them. praatio's reader
searches the text for those names instead, and so misreads labels that contain them.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.results.marks import (
    doubt_note,
    end_of,
    is_doubted,
    is_unclear,
    likely_omissions,
    omission_text,
    placed,
)
from misheard.formats.syntax.cells import Cell
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import Passage, TimedWord, grouped, in_time_order
from misheard.formats.transcripts.tiers import Tier, named_tier, speakers_tiers
from misheard.records import Result, Seconds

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
_SILENCE = ("sil", "sp", "<eps>", "<sil>", "<p:>", "_")

Interval = tuple[Seconds | None, Seconds | None, str]
_SHORTEST: Seconds = 0.001

_PRAAT_STRING = re.compile(r'"([^"]*+(?:""[^"]*+)*+)"')


def _read(file: TranscriptFile) -> Parsed | None:
    if not _HEADER.match(file.text):
        return None
    path, tier = file.path, file.tier
    tiers = _tiers(file.text, path)
    passages: list[Passage] = []
    wanted = _guessed(tiers, path) if tier is None else [(named_tier(tiers, tier, path), None)]
    for chosen, speaker in wanted:
        intervals = [
            TimedWord(one.text, one.start, one.end, speaker=speaker)
            for one in chosen.intervals or ()
            if one.text.strip() not in _SILENCE
        ]
        if _TEXT_TIERS[1].fullmatch(chosen.name):
            passages += grouped(intervals)
        else:
            passages += [Passage(one.text, one.start, one.end, speaker) for one in intervals]
    return "textgrid", in_time_order(passages)


def _tiers(text: str, path: Path) -> list[Tier]:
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


def _guessed(tiers: Sequence[Tier], path: Path) -> Sequence[tuple[Tier, str | None]]:
    """The tiers that hold the text, each with its speaker."""
    filled = [tier for tier in tiers if tier.intervals]
    for pattern in _TEXT_TIERS:
        chosen = [(tier, found[1]) for tier in filled if (found := pattern.fullmatch(tier.name))]
        if len(chosen) == 1 or (chosen and all(speaker for _, speaker in chosen)):
            return chosen
    return [(tier, tier.name.strip() or None) for tier in speakers_tiers(filled, tiers, path)]


def _lines(results: Sequence[Result], threshold: float) -> Iterator[str]:
    """Utterances that overlap, as the sides of a call do, get tiers of their own."""
    end = round(max([_SHORTEST, *map(end_of, results)]), 6)
    lanes = _lanes(results)
    tiers = []
    for number, lane in enumerate(lanes, 1):
        speakers = {result.speaker for result in lane}
        owner = speakers.pop() if len(speakers) == 1 else None
        prefix = f"{number} {owner or ''}".strip() + " - " if len(lanes) > 1 else ""
        tiers += [_interval_tier(prefix + name, spans, end) for name, spans in _spans(lane).items()]
        tiers.append(_point_tier(prefix + "doubts", _doubts(lane, threshold), end))
    yield f'File type = "ooTextFile"\nObject class = "TextGrid"\n\nxmin = 0\nxmax = {_time(end)}\n'
    yield f"tiers? <exists>\nsize = {len(tiers)}\nitem []:\n"
    for number, tier in enumerate(tiers, 1):
        yield f"    item [{number}]:\n"
        yield from (f"        {line}\n" for line in tier)


def _lanes(results: Sequence[Result]) -> list[list[Result]]:
    lanes: list[list[Result]] = []
    for result in sorted(results, key=lambda result: result.offset or 0.0):
        free = (lane for lane in lanes if end_of(lane[-1]) <= (result.offset or 0.0) + 0.02)
        lane = next((lane for lane in free if lane[-1].channel == result.channel), None)
        lanes.append([result]) if lane is None else lane.append(result)
    return lanes


def _spans(lane: Sequence[Result]) -> dict[str, list[Interval]]:
    words = [word for result in lane for word in result.words]
    phones = [phone for word in words for phone in word.phones]
    spans = {
        "words": [(word.start, word.end, word.word) for word in words],
        "phones": [(phone.start, phone.end, phone.phone) for phone in phones],
        "confidence": [(w.start, w.end, f"{w.confidence:.3f}") for w in words if w.confidence is not None],
    }
    if phones:
        spans["phone confidence"] = [(phone.start, phone.end, f"{phone.confidence:.3f}") for phone in phones]
    if speakers := [turn for result in lane for turn in _turns(result)]:
        spans["speaker"] = speakers
    return spans


def _turns(result: Result) -> Iterator[Interval]:
    """A turn that another's words lie inside is cut around them."""
    parts = [(cue.speaker, result.words[cue.first : cue.stop]) for cue in result.segments or ()]
    said = sorted(
        (word.start, word.end, turn, speaker or result.speaker or "")
        for turn, (speaker, words) in enumerate(parts or [(None, result.words)])
        for word in words
        if word.start is not None and word.end is not None
    )
    for (_, name), group in groupby(said, lambda one: one[2:]):
        run = list(group)
        if name:
            yield run[0][0], run[-1][1], name


def _doubts(lane: Sequence[Result], threshold: float) -> Iterator[tuple[Seconds, str]]:
    """Points, because a word that was not said has no interval."""
    for result in lane:
        for word, start, end in placed(result):
            if is_doubted(word, threshold):
                yield (start + end) / 2, f"{word.word}: {doubt_note(word)}"
            elif is_unclear(word, threshold):
                yield (start + end) / 2, f"{word.word}: unclear"
        for omission in likely_omissions(result, threshold):
            yield (omission.start + omission.end) / 2, f"left out: {omission_text(omission)}"


def _interval_tier(name: str, spans: Iterable[Interval], end: Seconds) -> list[str]:
    """Praat wants intervals that cover the whole time, none empty and none overlapping."""
    intervals, time = [], 0.0
    for start, stop, label in sorted(spans, key=lambda span: span[0] or 0.0):
        if start is None or stop is None:
            continue
        start, stop = max(round(start, 6), time), min(round(stop, 6), end)
        if stop > start:
            intervals += [(time, start, "")] * (start > time) + [(start, stop, label)]
            time = stop
    intervals += [(time, end, "")] * (end > time)
    lines = [*_tier_head("IntervalTier", name, end), f"intervals: size = {len(intervals)}"]
    for number, (start, stop, label) in enumerate(intervals, 1):
        lines += [f"intervals [{number}]:", f"    xmin = {_time(start)}", f"    xmax = {_time(stop)}"]
        lines.append(f"    text = {_quoted(label)}")
    return lines


def _point_tier(name: str, points: Iterable[tuple[Seconds, str]], end: Seconds) -> list[str]:
    marks: dict[Seconds, list[str]] = {}
    for time, mark in points:
        marks.setdefault(min(round(time, 6), end), []).append(mark)
    lines = [*_tier_head("TextTier", name, end), f"points: size = {len(marks)}"]
    for number, time in enumerate(sorted(marks), 1):
        lines += [f"points [{number}]:", f"    number = {_time(time)}"]
        lines.append(f"    mark = {_quoted('; '.join(marks[time]))}")
    return lines


def _tier_head(kind: str, name: str, end: Seconds) -> list[str]:
    return [f'class = "{kind}"', f"name = {_quoted(name)}", "xmin = 0", f"xmax = {_time(end)}"]


def _time(time: Seconds) -> str:
    """Never with an exponent, which some readers cannot take."""
    return f"{time:.6f}".rstrip("0").rstrip(".")


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _cells(raw: str) -> Iterator[Cell]:
    """Every label. The first two strings are the header, and the one after a tier's class is its name."""
    classes = ("IntervalTier", "TextTier")
    for before, string in pairwise(list(_PRAAT_STRING.finditer(raw))[1:]):
        if before[1] not in classes and string[1] not in classes:
            yield Cell(*string.span(1), string[1].replace('""', '"'), lambda text: text.replace('"', '""'))


TEXTGRID = Format(read=_read, cells=_cells, suffixes=(".textgrid",), recording_writers={".TextGrid": _lines})
