"""Typed transcripts in which a line such as `Ann Lee  0:03` or `00:00:03 Speaker 1` heads each turn."""

import re

from misheard.formats.passages import Passage
from misheard.formats.whisper import clock_seconds

_NAME = r"(?P<name>[^\W\d_][\w.'’-]{0,30}(?:,? [\w.'’-]{1,30}){0,3})"
_TIME = r"[\[(]?(?P<time>\d{1,2}:\d\d(?::\d\d)?(?:\.\d{1,3})?)[\])]?"
_HEADINGS = [re.compile(form) for form in (rf"{_NAME}\s{{1,9}}{_TIME}:?", rf"{_TIME}(?:\s{{1,9}}{_NAME}:?)?")]


def turn_passages(text: str) -> list[Passage] | None:
    """None unless there are two headings or more, with times in order and text below each."""
    lines = text.split("\n")
    for form in _HEADINGS:
        found = ((number, form.fullmatch(line.strip())) for number, line in enumerate(lines))
        headings = [(number, one) for number, one in found if one and _is_name(one["name"])]
        starts = [clock_seconds(one["time"]) for _, one in headings]
        if len(headings) < 2 or starts != sorted(starts):
            continue
        stops = [number for number, _ in headings[1:]] + [len(lines)]
        passages = [
            Passage("\n".join(lines[number + 1 : stop]), start, speaker=one["name"])
            for (number, one), stop, start in zip(headings, stops, starts, strict=True)
        ]
        if all(passage.text.strip() for passage in passages):
            return [Passage("\n".join(lines[: headings[0][0]])), *passages]
    return None


def _is_name(name: str | None) -> bool:
    return name is None or not any(word[0].islower() for word in name.split())
