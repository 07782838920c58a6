"""Audacity's labels, read."""

import re

from misheard.formats.passages import Passage, TimedWord, grouped, in_time_order
from misheard.formats.whisper import clock_seconds

_TIME = r"\d{1,7}[.,]\d{1,12}"
_LABEL = re.compile(rf"({_TIME})\t({_TIME})(?:\t(.*))?")
_OUR_DOUBT = re.compile(r"\[(\S+)\?\] \d\.\d\d (?:heard .*|not said|doubted)")


def label_passages(text: str) -> list[Passage] | None:
    """None unless every line is a label. A line that opens with a backslash gives a label's frequencies."""
    labels = []
    for line in map(str.strip, text.split("\n")):
        if found := _LABEL.fullmatch(line):
            said = doubt[1] if (doubt := _OUR_DOUBT.fullmatch(found[3] or "")) else found[3]
            if said and not said.startswith("[+ "):
                labels.append(TimedWord(said, clock_seconds(found[1]), clock_seconds(found[2])))
        elif line and not line.startswith("\\\t"):
            return None
    if all(len(label.text.split()) == 1 for label in labels):
        return in_time_order(grouped(labels)) or None
    return in_time_order(Passage(label.text, label.start, label.end) for label in labels)
