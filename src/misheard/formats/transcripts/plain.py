"""Plain text, in which a heading such as `Ann Lee  0:03` or `00:00:03 Speaker 1` may open each turn."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from misheard.formats.syntax.cells import Cell, line_cells
from misheard.formats.syntax.times import clock_seconds
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile, undressed
from misheard.formats.transcripts.passages import Passage
from misheard.limits import check_text_length

_NAME = r"(?P<name>[^\W\d_][\w.'’-]{0,30}(?:,? [\w.'’-]{1,30}){0,3})"
# Video editors add a frame's number, whose rate they do not give.
_CLOCK = r"\d{1,2}:\d\d(?::\d\d)?(?:\.\d{1,3})?"
_FRAME = r"(?:[:;]\d\d)?"
_SPAN = rf"(?P<start>{_CLOCK}){_FRAME}(?: ?[-–] ?(?P<end>{_CLOCK}){_FRAME})?"
_TIME = rf"[\[(]?{_SPAN}[\])]?"
_HEADINGS = [
    re.compile(form)
    for form in (
        rf"{_NAME}\s{{1,9}}{_TIME}:?",
        rf"{_TIME}(?:\s{{1,9}}{_NAME}:?)?",
        rf"\[{_NAME}\] {_CLOCK}",  # Zoom gives the time of day
        rf"(?=[^\[(]*(?:: ?[\[(]|[\[(][^\])]*[\])]:)){_NAME}:? ?[\[(]{_SPAN}[\])]:?(?P<text>\s.*)?",
        rf"(?=\d+:\d\d:|\d+:\d\d\t){_SPAN}(?P<text>\s.*)?",
    )
]
_LONE_HEADING = re.compile(rf"{_NAME}  {_CLOCK}\s*\n")
_NUMBERED_SPEAKER = re.compile(r"Speaker \d+|Unknown")
_OTTERS_FOOTER = re.compile(r"\nTranscribed by https://otter\.ai\s*$")


def _read(file: TranscriptFile) -> Parsed:
    check_text_length(file.text, file.path)
    return "text", _passages(file.text)


def _passages(text: str) -> list[Passage]:
    return _turns(text) or [Passage(text)]


def _turns(text: str) -> list[Passage] | None:
    """None unless there are headings, nearly all with their times in order and with text."""
    lines = [line.strip() for line in _OTTERS_FOOTER.sub("", text).split("\n")]
    timed = [(number, line) for number, line in enumerate(lines) if ":" in line]
    choices = [
        {
            number: found.groupdict()
            for number, line in timed
            if (found := form.fullmatch(line)) and _is_name(found.groupdict().get("name"))
        }
        for form in _HEADINGS
    ]
    headings = max(choices, key=len)
    if len(headings) < (1 if _LONE_HEADING.match(text.lstrip()) else 2):
        return None
    passages = [
        _turn(headings[number], lines[number + 1 : stop])
        for number, stop in pairwise([*headings, len(lines)])
    ]
    empty = sum(not passage.text.strip() for passage in passages)
    backwards = sum((one.start or 0) > (later.start or 0) for one, later in pairwise(passages))
    if 10 * (empty + backwards) > len(passages):
        return None
    return [Passage("\n".join(lines[: next(iter(headings))])), *named_by_first_lines(passages)]


def _turn(heading: Mapping[str, str | None], lines: Sequence[str]) -> Passage:
    start, end = (clock_seconds(time) if (time := heading.get(edge)) else None for edge in ("start", "end"))
    return Passage("\n".join([heading.get("text") or "", *lines]), start, end, heading.get("name"))


def named_by_first_lines(passages: Sequence[Passage]) -> Sequence[Passage]:
    """Teams and Premiere put the speaker on the line below each time."""
    parts = [passage.text.strip().partition("\n") for passage in passages]
    names = {name for name, _, _ in parts}
    if (
        any(passage.speaker for passage in passages)
        or not all(said for _, _, said in parts)
        or not all(re.fullmatch(_NAME, name) and _is_name(name) and name[-1] != "." for name in names)
        or (2 * len(names) > len(parts) and not all(map(_NUMBERED_SPEAKER.fullmatch, names)))
    ):
        return passages
    return [
        replace(one, text=said, speaker=name) for one, (name, _, said) in zip(passages, parts, strict=True)
    ]


def _is_name(name: str | None) -> bool:
    return name is None or not any(word[0].islower() for word in name.split())


def _cells(raw: str) -> Iterator[Cell]:
    """Lines that head a speaker's turn are not in the text."""
    said = {line.strip() for passage in _passages(undressed(raw)) for line in passage.text.split("\n")}
    return (cell for cell in line_cells(raw, "") if cell.text.strip() in said)


PLAIN = Format(fallback=_read, cells=_cells, suffixes=(".lab", ".txt"))
