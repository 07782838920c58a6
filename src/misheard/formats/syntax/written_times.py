"""A time as a transcript's heading may spell it: 0:03, 00:00:03,500, 1m3s, 0 minutes 3 seconds, 10:02 AM."""

import re
from dataclasses import dataclass
from typing import Literal

from misheard.formats.syntax.times import clock_seconds
from misheard.records import Seconds

# The units as European languages shorten or spell them, and as Chinese and Japanese do.
_UNITS = (
    (3600, r"h(?:rs?|ours?|eures?|oras?)?|std|stunden?|小?[时時]間?"),
    (60, r"m(?:in(?:s|ut[aeio]?[sn]?)?)?|分钟?|['′]"),
    (1, r"""s(?:e[cgk](?:s|[ou]nd[aeio]?[sn]?)?)?|秒|["″]"""),
)
_AMOUNT = r"\d{1,5}(?:[.,]\d{1,3})?"
_PART = re.compile(rf"({_AMOUNT})[ \xa0]?(?:{'|'.join(f'({names})' for _, names in _UNITS)})(?![a-z])", re.I)
_WORDED = rf"(?:{_AMOUNT}[ \xa0]?(?:{'|'.join(names for _, names in _UNITS)})(?![a-z])(?:,? ?(?=\d))?){{1,3}}"
# Video editors add a frame's number, whose rate they do not give, and f4 adds tenths after a hyphen.
_CLOCK = (
    r"\d{1,3}:\d\d?:\d\d?(?:[.,]\d{1,6}|[:;]\d\d|-\d(?![\d:]))?|\d{1,3}:\d\d(?:[.,]\d{1,6})?|\d\d\.\d\d\.\d\d"
)
_DATE = r"(?:\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}),?[ T]"
_OF_DAY = rf"(?:{_DATE})?(?:{_CLOCK})\s?[ap]\.?m\b\.?|{_DATE}(?:{_CLOCK})Z?"
_TO = r"\s{0,3}(?:-{0,2}>|[-–—→,|~\t]|to)\s{0,3}"
_DECIMAL = r"\d{1,5}\.\d{1,6}"
_SPELLINGS = (
    rf"(?P<day>{_OF_DAY})",
    rf"(?P<clock>{_CLOCK})(?:{_TO}(?P<clock_end>{_CLOCK}))?",
    # Text copied from a player may have the time twice: for a screen reader, and for the eye.
    rf"(?P<worded>{_WORDED})(?:{_TO}(?P<worded_end>{_WORDED})|{_CLOCK})?",
    rf"(?<=[\[(])(?P<seconds>{_DECIMAL})(?:{_TO}(?P<seconds_end>{_DECIMAL}))?(?=[\])])",
)
_TIME = re.compile(rf"(?=\d)(?<![\d.,])(?<!\d:)(?:{'|'.join(_SPELLINGS)})(?!\d)", re.I)

Spelling = Literal["day", "clock", "worded", "seconds"]
_ORDER: tuple[Spelling, ...] = ("day", "clock", "worded", "seconds")


@dataclass(frozen=True)
class WrittenTime:
    """`span` is its place in the line. A time of day has no start, since it is no place in the recording."""

    span: tuple[int, int]
    spelling: Spelling
    start: Seconds | None
    end: Seconds | None


def first_time(line: str, within: int) -> WrittenTime | None:
    """A time or a range of times that starts in the first `within` characters."""
    found = _TIME.search(line, 0, within + 80)
    if not found or found.start() > within:
        return None
    spelling = next(name for name in _ORDER if found[name])
    if spelling == "day":
        return WrittenTime(found.span(), spelling, None, None)
    read, end = _worded_seconds if spelling == "worded" else _clock_seconds, found[f"{spelling}_end"]
    return WrittenTime(found.span(), spelling, read(found[spelling]), read(end) if end else None)


def _clock_seconds(time: str) -> Seconds:
    time = time.replace(".", ":") if time.count(".") == 2 else time.replace("-", ".")
    return clock_seconds(":".join(re.split("[:;]", time)[:3]))


def _worded_seconds(time: str) -> Seconds:
    return sum(
        float(amount.replace(",", ".")) * size
        for amount, *units in _PART.findall(time)
        for (size, _), unit in zip(_UNITS, units, strict=True)
        if unit
    )
