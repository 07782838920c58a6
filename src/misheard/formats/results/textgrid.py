"""Praat's TextGrid, in its long form."""

from collections.abc import Iterable, Iterator, Sequence

from misheard.formats.results.marks import doubt_note, end_of, is_doubted, likely_omissions, placed
from misheard.records import Result, Seconds

Interval = tuple[Seconds | None, Seconds | None, str]
_SHORTEST: Seconds = 0.001


def textgrid_lines(results: Sequence[Result], threshold: float) -> Iterator[str]:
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
    parts = [(cue.speaker, result.words[cue.first : cue.stop]) for cue in result.segments or ()]
    for speaker, words in parts or [(None, result.words)]:
        said = [word for word in words if word.start is not None]
        if said and (name := speaker or result.speaker):
            yield said[0].start, said[-1].end, name


def _doubts(lane: Sequence[Result], threshold: float) -> Iterator[tuple[Seconds, str]]:
    """Points, because a word that was not said has no interval."""
    for result in lane:
        for word, start, end in placed(result):
            if is_doubted(word, threshold):
                yield (start + end) / 2, f"{word.word}: {doubt_note(word)}"
        for omission in likely_omissions(result, threshold):
            yield (omission.start + omission.end) / 2, f"left out: {omission.heard or '…'}"


def _interval_tier(name: str, spans: Iterable[Interval], end: Seconds) -> list[str]:
    """Praat wants intervals that cover the whole time, none empty and none overlapping."""
    intervals, time = [], 0.0
    for start, stop, label in spans:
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
