"""The W3C's timed text: TTML, DFXP, IMSC, EBU-TT and iTunes' ITT."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

from misheard.errors import InputError
from misheard.formats.syntax.times import clock_seconds, timecode_frames
from misheard.formats.syntax.xml_tree import LINE, parse_xml, root_name, xml_cells
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import Passage, TimedWord
from misheard.formats.transcripts.rolling import unrolled
from misheard.formats.transcripts.tiers import Tier, check_taking_turns, named_tier
from misheard.records import Seconds

_NUMBER = r"\d{1,18}(?:\.\d{1,18})?"
_OFFSET = re.compile(rf"({_NUMBER})(h|ms|m|s|f|t)?")
_CLOCK = re.compile(r"(?:\d{1,4}:)?\d\d?:\d\d(?:[.,]\d{1,18})?")
_FRAMES = re.compile(r"(\d{1,4}):(\d\d):(\d\d)[:;](\d{1,4})(?:\.(\d{1,4}))?")
_CONTENT = ("body", "div", "p", "span", "br")
_READINGS = ("text", "textContainer", "delimiter")  # the kinds of ruby that stand above the words
_OTHER_ROLES = ("x-translation", "x-roman")


@dataclass(frozen=True)
class _Context:
    """What an element hands down to its children."""

    start: Seconds = 0.0
    end: Seconds | None = None
    is_timed: bool = False
    language: str = ""
    speaker: str | None = None
    keeps_spaces: bool = False


Run = tuple[str, _Context]


class _Clock:
    def __init__(self, root: Element, path: Path) -> None:
        self._path = path
        (self._frames,), (self._subframes,) = (
            self._counts(root, "frameRate", "30"),
            self._counts(root, "subFrameRate", "1"),
        )
        over, under = self._counts(root, "frameRateMultiplier", "1 1")
        self._rate = self._frames * over / under
        ticks = self._rate * self._subframes if "frameRate" in root.attrib else 1
        ticks = self._counts(root, "tickRate", "1")[0] if "tickRate" in root.attrib else ticks
        self._units = {"h": 3600, "m": 60, "s": 1, "ms": 0.001, "f": 1 / self._rate, "t": 1 / ticks}
        self.is_timecode, self._drops = root.get("timeBase") == "smpte", root.get("dropMode") == "dropNTSC"

    def _counts(self, root: Element, name: str, default: str) -> list[float]:
        parts = root.get(name, default).replace(":", " ").split()
        if len(parts) != len(default.split()) or not all(
            re.fullmatch(_NUMBER, one) and float(one) for one in parts
        ):
            raise InputError(f'{self._path}: its {name} is not valid; write it like "{default}"')
        return list(map(float, parts))

    def seconds(self, element: Element, name: str) -> Seconds | None:
        if not (time := element.get(name, "").strip()):
            return None
        if found := _OFFSET.fullmatch(time):
            return float(found[1]) * self._units[found[2] or "s"]
        if _CLOCK.fullmatch(time):
            return clock_seconds(time)
        if found := _FRAMES.fullmatch(time):
            return self.of_frames(*map(int, found.groups("0")))
        raise InputError(
            f"{self._path}:{element.get(LINE)}: {name} is {time[:40]!r}; write it like 00:00:07.000 or 7s"
        )

    def of_frames(self, hours: int, minutes: int, seconds: int, frames: int, subframes: int) -> Seconds:
        """A timecode numbers the frames, so its seconds are not quite those of a clock."""
        whole = 3600 * hours + 60 * minutes + seconds
        counted = timecode_frames(whole, round(self._frames), self._drops) / self._rate
        return (counted if self.is_timecode else whole) + (frames + subframes / self._subframes) / self._rate


class _Document:
    def __init__(self, root: Element, path: Path) -> None:
        self.clock = _Clock(root, path)
        self.languages: dict[str, list[Passage]] = {}
        self._agents = {
            one.get("id"): " ".join(one.findtext("name", "").split()) for one in root.iter("agent")
        }
        self._readings = {one.get("id") for one in root.iter("style") if one.get("ruby") in _READINGS}
        self._walk(root, _Context(), 0.0, [])

    def _walk(self, element: Element, outer: _Context, origin: Seconds, runs: list[Run]) -> Seconds:
        """Adds the element's text to `runs`, and gives its end. Its own times count from `origin`."""
        context = self._context(element, outer, origin)
        own = [] if element.tag == "p" else runs
        own.append(("\n" if element.tag == "br" else _spaced(element.text, context), context))
        in_sequence, latest = element.get("timeContainer") == "seq", context.start
        for child in element:
            if self._is_said(child):
                latest = max(
                    latest, self._walk(child, context, latest if in_sequence else context.start, own)
                )
            own.append((_spaced(child.tail, context), context))
        if element.tag == "p":
            self.languages.setdefault(context.language, []).extend(_passages(own, context))
        return latest if context.end is None or context.end == outer.end else context.end

    def _context(self, element: Element, outer: _Context, origin: Seconds) -> _Context:
        begin, end, length = (self.clock.seconds(element, name) for name in ("begin", "end", "dur"))
        start = origin + (begin or 0.0)
        ends = (None if end is None else origin + end, None if length is None else start + length, outer.end)
        agent = next(iter(element.get("agent", "").split()), None)
        return _Context(
            start=start,
            end=min((one for one in ends if one is not None), default=None),
            is_timed=outer.is_timed or (begin, end, length) != (None, None, None),
            language=element.get("lang", outer.language)
            if element.tag in ("tt", "body", "div")
            else outer.language,
            speaker=self._agents.get(agent) or agent if agent else outer.speaker,
            keeps_spaces=element.get("space", "preserve" * outer.keeps_spaces) == "preserve",
        )

    def _is_said(self, element: Element) -> bool:
        return (
            element.tag in _CONTENT
            and element.get("ruby") not in _READINGS
            and element.get("role") not in _OTHER_ROLES
            and self._readings.isdisjoint(element.get("style", "").split())
        )


def _spaced(text: str | None, context: _Context) -> str:
    return (text or "") if context.keeps_spaces else (text or "").replace("\n", " ")


def _passages(runs: list[Run], paragraph: _Context) -> Iterator[Passage]:
    """One for each speaker in a paragraph. Where its spans have times, they tell when its text is shown."""
    turns: list[list[Run]] = []
    for text, context in runs:
        if text.strip() and (not turns or turns[-1][0][1].speaker != context.speaker):
            turns.append([])
        if turns:
            turns[-1].append((text, context))
    for turn in turns:
        timed = [context for text, context in turn if text.strip() and context.is_timed]
        lines = (" ".join(line.split()) for line in "".join(text for text, _ in turn).split("\n"))
        start = min((one.start for one in timed), default=None)
        end = max((one.end for one in timed if one.end is not None), default=paragraph.end)
        yield Passage("\n".join(filter(None, lines)), start, end, turn[0][1].speaker)


def _read(file: TranscriptFile) -> Parsed | None:
    if root_name(file.text) != "tt":
        return None
    document = _Document(parse_xml(file.text, file.path), file.path)
    passages = _in_one_language(document.languages, file)
    if not passages and re.search(r"backgroundImage|<image\b", file.text):
        raise InputError(f"{file.path}: its subtitles are pictures; export them as text")
    if document.clock.is_timecode:
        # A programme's timecode starts at a whole hour, such as 10:00:00:00.
        hour = document.clock.of_frames(1, 0, 0, 0, 0)
        origin = (min((one.start or 0.0 for one in passages), default=0.0) + 1e-6) // hour * hour
        passages = [_earlier(one, origin) for one in passages]
    return "ttml", unrolled(passages)


def _earlier(passage: Passage, seconds: Seconds) -> Passage:
    start, end = (time and max(time - seconds, 0.0) for time in (passage.start, passage.end))
    return replace(passage, start=start, end=end)


def _in_one_language(languages: dict[str, list[Passage]], file: TranscriptFile) -> list[Passage]:
    """A file may hold a division for each of its translations."""
    tiers = [
        Tier(name, [TimedWord(one.text, one.start, one.end) for one in passages])
        for name, passages in languages.items()
    ]
    if file.tier is not None:
        return languages[named_tier(tiers, file.tier, file.path).name]
    check_taking_turns(tiers, tiers, file.path)
    return [passage for passages in languages.values() for passage in passages]


_MOVABLE = r"(?:\d+:\d\d:)?\d+(?:\.\d+)?"  # frames and ticks are not
# Times inside a paragraph count from its beginning, so they are passed over.
_TIMES = re.compile(
    rf"""<(?=[^<>]*?\sbegin=["'](?P<start>{_MOVABLE})s?["']|)(?=[^<>]*?\send=["'](?P<end>{_MOVABLE})s?["']|)"""
    r"(?:(?(start)|(?!))(?:\w+:)?p\s[^<>]*(?<!/)>.*?</(?:\w+:)?p\s*>|[^<>]*)",
    re.S,
)

TTML = Format(
    read=_read, timing=_TIMES, cells=partial(xml_cells, inline=("span",)), suffixes=(".ttml", ".dfxp", ".itt")
)
