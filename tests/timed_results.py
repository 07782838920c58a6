"""Results with times, written as a line of text."""

import re

from misheard.records import Omission, Result, Word

WORD_SECONDS = 0.5
_MARKS = {
    "?": {"confidence": 0.1},
    "~": {"unclear": True},
    "-": {"confidence": 0.01, "start": None, "end": None},
    "=": {"confidence": None, "start": None, "end": None},
    "*": {"confidence": None, "start": None, "end": None, "unchecked": "masked"},
    "#": {"confidence": None, "start": None, "end": None, "unchecked": "unchecked"},
}


def timed_result(line, between=" ", **fields):
    """Each word takes half a second, `(0.4)` is a pause, and `+` is speech that the text lacks.

    A word may start with `?` if doubted, `~` if unclear, `-` if not said, `=` if markup, `*` if a mask, and `#` if
    it cannot be checked. How it was said may follow a slash.
    """
    words, omissions, time = [], [], fields.get("offset", 0.0)
    for item in line.split():
        end = round(time + WORD_SECONDS, 3)
        if pause := re.fullmatch(r"\(([\d.]+)\)", item):
            end = round(time + float(pause[1]), 3)
        elif item == "+":
            omissions.append(Omission(before=len(words), start=time, end=end, probability=0.9))
        else:
            typed, _, spoken = item[item[0] in _MARKS :].partition("/")
            own = {"start": time, "end": end, "confidence": 0.99} | _MARKS.get(item[0], {})
            words.append(Word(word=typed, spoken=spoken.replace("_", " ") or None, **own))
            end = time if item[0] in "-=" else end
        time = end
    text, duration = between.join(word.word for word in words), time - fields.get("offset", 0.0)
    whole = {"text": text, "confidence": 0.5, "accepted": True, "duration": duration}
    return Result(words=tuple(words), omissions=tuple(omissions), **whole | fields)
