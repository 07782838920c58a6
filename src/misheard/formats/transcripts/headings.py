"""Turns in plain text, told by what recurs in the same place around a time.

Every line with a time near its start is taken apart in each way that it could be a heading. The way that fits most
lines wins, if its times run forwards and each heading has speech below it.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from misheard.formats.syntax.cells import after, unmarked
from misheard.formats.syntax.written_times import WrittenTime, first_time
from misheard.formats.transcripts.passages import Passage
from misheard.formats.transcripts.speakers import (
    LONGEST_LABEL,
    is_name,
    label_name,
    named_by_first_lines,
    speakers_of,
)

_MARKS = r"\s*_#>\[\](){}<|,•·–—:：@=~-"
_BEFORE = re.compile(rf"[{_MARKS}]*+(?P<name>.*?)(?P<gap>[{_MARKS}]*)")
# Brackets that open after the time belong to what follows.
_AFTER = re.compile(r"[\])}>*_#:：|,]*+(?:\s*+(?:[|•·–—:-](?=\s)|$))?\s*")
_SEPARATOR = re.compile(r"[:：\t|•·*\]]|\s[–—-]\s")
_LONE_HEADING = re.compile(r"\S.{0,60}\S  \d\d?:\d\d(?::\d\d)?\s*\n")
_OTTERS_FOOTER = re.compile(r"\nTranscribed by https://otter\.ai\s*$")
_STAMP = re.compile(r"(?<!\S)\((\d\d:\d\d(?::\d\d)?|\d:\d\d:\d\d)\)[ \t]?")
# In order of preference, where they fit equally many lines.
_PLACES = ("name, time", "time, name", "name, time, speech", "time, speech")


@dataclass(frozen=True)
class _Heading:
    """`speech` is where the speech starts on the heading's own line. `gap` stands between the name and the time."""

    time: WrittenTime
    name: str = ""
    gap: str = ""
    speech: int | None = None
    is_clear: bool = True


def turns(text: str) -> list[Passage]:
    """A passage for each heading, after one for whatever stands above the first."""
    lines = [line.strip() for line in _OTTERS_FOOTER.sub("", text).split("\n")]
    ways: dict[tuple[str, str], dict[int, _Heading]] = defaultdict(dict)
    for number, line in enumerate(map(unmarked, lines)):
        if time := first_time(line, LONGEST_LABEL):
            for place, heading in _readings(line, time):
                ways[place, time.spelling][number] = heading
    choices = [_credible(ways[way]) for way in sorted(ways, key=lambda way: _PLACES.index(way[0]))]
    fewest = 1 if _LONE_HEADING.match(unmarked(text.lstrip()[:400])) else 2
    for headings in sorted(choices, key=len, reverse=True):
        if len(headings) >= fewest and (passages := _cut(lines, headings)):
            return [replace(passage, text=_without_stamps(passage.text, 1)) for passage in passages]
    return [Passage(_without_stamps(text, 3))]


def _readings(line: str, time: WrittenTime) -> Iterator[tuple[str, _Heading]]:
    opening, closing = line[: time.span[0]], line[time.span[1] :]
    before, gap = _BEFORE.fullmatch(opening), _AFTER.match(closing)
    if not before or not gap:
        return
    name, rest = before["name"], closing[gap.end() :]
    if name and re.fullmatch(r"\[.*\] ", opening) and line.count(":") > 1:
        time = replace(time, start=None)  # Zoom gives the time of day
    if "(" in name:
        name += ")"
    heading = _Heading(time, name, before["gap"] + gap[0])
    if not rest:
        yield "name, time", heading
    if not name and not (rest and closing[0].isalnum()):
        yield "time, name", replace(heading, name=rest.strip("*_[]:： "))
    if rest and not gap[0] and time.spelling != "clock":
        return
    is_apart = bool(_SEPARATOR.search(gap[0]) or re.search(r"[:：\t|]", before["gap"]))
    is_bracketed = opening.rstrip()[-1:] in ("[", "(", "{", "<")
    heading = replace(heading, speech=len(line) - len(rest))
    if name:
        if is_apart or not rest or (is_bracketed and not rest[0].islower()):
            yield "name, time, speech", replace(heading, is_clear=is_apart or not rest)
        return
    is_long = time.end is not None or len(re.findall(r"\d+", line[slice(*time.span)])) > 2
    heading = replace(heading, is_clear=is_apart or is_bracketed or is_long or not rest)
    if heading.is_clear:
        yield "name, time, speech", heading
    if heading.is_clear or time.spelling == "clock" or not rest[0].islower():
        yield "time, speech", heading


def _credible(headings: dict[int, _Heading]) -> dict[int, _Heading]:
    """Those whose names are names. An odd one must recur, or be set off from its time just as the others are."""
    counts = Counter(one.name for one in headings.values())
    names = {name for name in counts if not name or is_name(label_name(name))}
    gaps = Counter(one.gap for one in headings.values() if one.name and one.name in names)
    kept = {
        number: one
        for number, one in headings.items()
        if one.name in names
        or (
            len(one.name.split()) <= 4
            and one.name[-1] not in ".?!"
            and ((counts[one.name] > 1 and len(counts) > 1) or (one.gap != " " and gaps[one.gap] > 1))
        )
    }
    # Two lines of speech may well open with times.
    return kept if len(kept) > 2 or all(one.is_clear for one in kept.values()) else {}


def _cut(lines: Sequence[str], headings: dict[int, _Heading]) -> list[Passage] | None:
    """None unless nearly all the headings are in order and have speech."""
    bodies = [list(lines[: next(iter(headings))])]
    for number, stop in pairwise([*headings, len(lines)]):
        speech = headings[number].speech
        bodies.append(["" if speech is None else after(lines[number], speech), *lines[number + 1 : stop]])
    _take_counters(bodies)
    names = [label_name(one.name) or None for one in headings.values()]
    if not any(names):
        names = _take_names_above(bodies) or names
    passages = [
        Passage("\n".join(body), one.time.start, one.time.end, name)
        for one, name, body in zip(headings.values(), names, bodies[1:], strict=True)
    ]
    # The last heading may only say when the recording ends, and lyrics mark their pauses so.
    empty = sum(not one.text.strip() and bool(one.speaker or len(passages) < 4) for one in passages)
    backwards = sum((one.start or 0) > (later.start or 0) for one, later in pairwise(passages))
    spoken = [one for one in passages if one.text.strip()]
    if 10 * (empty + backwards) > len(passages) or 2 * len(spoken) < len(passages):
        return None
    return [Passage("\n".join(bodies[0])), *named_by_first_lines(spoken)]


def _lines_above(bodies: Sequence[list[str]]) -> list[str]:
    """The last line before each heading."""
    for body in bodies[:-1]:
        while body and not body[-1]:
            body.pop()
    return [unmarked(body[-1]) if body else "" for body in bodies[:-1]]


def _take_counters(bodies: Sequence[list[str]]) -> None:
    above = [line.strip(".#") for line in _lines_above(bodies)]
    if len(above) > 1 and above == [str(number) for number in range(1, len(above) + 1)]:
        for body in bodies[:-1]:
            body.pop()


def _take_names_above(bodies: Sequence[list[str]]) -> list[str | None]:
    """A heading without one goes on with the speaker before."""
    above = _lines_above(bodies)
    # A turn's only line is its speech.
    lines = [line if not at or any(bodies[at][:-1]) else "" for at, line in enumerate(above)]
    names = speakers_of(lines, share=0.5) if lines[0] else []
    if not names or not names[0]:
        return []
    for at, body in enumerate(bodies[:-1]):
        if names[at]:
            body.pop()
        names[at] = names[at] or names[at - 1]
    return names


def _without_stamps(text: str, fewest: int) -> str:
    """Times in round brackets, anywhere in the speech, if they run forwards."""
    stamps = [stamp.zfill(8) for stamp in _STAMP.findall(text)]
    return _STAMP.sub("", text) if len(stamps) >= fewest and stamps == sorted(stamps) else text
