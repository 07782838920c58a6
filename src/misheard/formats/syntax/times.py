"""The start and end that a row gives, under any usual heading and in any usual unit."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from misheard.errors import InputError
from misheard.formats.syntax.json_values import Fields, loose_key
from misheard.records import Seconds

_ROLES = {"offset": "offset", "start": "start", "begin": "start", "end": "end", "stop": "end"}
_ROLES |= {"duration": "duration"}
_HEADING = re.compile(rf"({'|'.join(_ROLES)})(?:time)?(?:in)?(?:(s|secs?|seconds)|(ms|msec|milliseconds))?")
_CLOCK = re.compile(r"\d{1,4}(?::\d\d?){1,2}(?:[.,]\d{1,9})?")
_SAMPLE_RATES = (8000, 16000, 22050, 24000, 32000, 44100, 48000)


@dataclass(frozen=True)
class TimeColumn:
    """`per_second` is None where the heading names no unit."""

    key: str
    per_second: int | None

    def seconds(self, row: Fields, per_second: int = 1) -> Seconds | None:
        value = row.values[self.key]
        if isinstance(value, str) and _CLOCK.fullmatch(value.strip()):
            return clock_seconds(value)
        return row.seconds(self.key, per_second=self.per_second or per_second)


def clock_seconds(time: str) -> float:
    """From seconds, minutes:seconds or hours:minutes:seconds."""
    parts = reversed(time.replace(",", ".").split(":"))
    return sum(float(part) * 60**place for place, part in enumerate(parts))


@lru_cache(maxsize=256)
def time_columns(keys: tuple[str, ...]) -> Mapping[str, TimeColumn]:
    """Which of `keys` are the offset, start, end and duration."""
    columns: dict[str, TimeColumn] = {}
    for key in keys:
        if found := _HEADING.fullmatch(loose_key(key[:100])):
            columns.setdefault(
                _ROLES[found[1]], TimeColumn(key, 1000 if found[3] else 1 if found[2] else None)
            )
    return columns


def span(row: Fields) -> tuple[Seconds | None, Seconds | None]:
    """The offset and the duration."""
    columns = time_columns(tuple(row.values))
    times = {role: time for role, column in columns.items() if (time := column.seconds(row)) is not None}
    start, end, duration = times.get("offset", times.get("start")), times.get("end"), times.get("duration")
    if end is None or ("offset" in times and duration is not None):
        return start, duration
    if start is None and "start" in columns:
        raise InputError(f'has an end, but "{columns["start"].key}" is empty; fill in both or neither')
    start = start or 0.0
    if end < start:
        raise InputError(f"ends at {end:g}, before its start; give the end, not the duration")
    if columns["end"].key == "stop" and duration and end - start > 100 * duration:
        return _counted_in_samples(start, end, duration), duration
    return start, round(end - start, 6)


def _counted_in_samples(start: float, stop: float, duration: Seconds) -> Seconds:
    """SpeechBrain's start, in seconds. Only its duration tells the rate."""
    rate = min(_SAMPLE_RATES, key=lambda rate: abs(stop - start - rate * duration))
    if start and abs(stop - start - rate * duration) > 0.02 * rate * duration:
        raise InputError('its "start" and "stop" are samples at an unclear rate; give them in seconds')
    return round(start / rate, 6)


def number_field(field: str, name: str, least: float = 0) -> float:
    try:
        value = float(field.replace(",", "."))
    except ValueError:
        value = math.nan
    if not (math.isfinite(value) and value >= least):
        wanted = "a number of seconds, 0 or more," if least == 0 else "a number"
        raise InputError(f'the {name} is "{field}"; give {wanted} such as 0.25')
    return value


def timecode_frames(seconds: int, per_second: int, drops: bool) -> int:
    """The frames before a timecode's second. NTSC's drop-frame code skips two numbers in nine minutes of ten."""
    minutes = seconds // 60
    return seconds * per_second - drops * 2 * (minutes - minutes // 10)
