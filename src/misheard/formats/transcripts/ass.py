"""SubStation Alpha's subtitles, ASS and SSA.

pysubs2 is not used: it does not say where in the file a text lies, and corrections need that.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from misheard.errors import InputError
from misheard.formats.syntax.cells import Cell, Piece, pieced_cell
from misheard.formats.syntax.times import clock_seconds
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.passages import Passage
from misheard.formats.transcripts.rolling import unrolled
from misheard.formats.transcripts.tiers import Tier, named_tier

_OPENING = re.compile(
    r"^[ \t]*(?:\[(?:Script Info|V4\+? Styles|Events)\][ \t]*$|Dialogue: ?\S+,\d+:)", re.I | re.M
)
_LINE = re.compile(r"^[ \t]*(Format|Dialogue)[ \t]*:(.*)", re.I | re.M)
_FIELDS = ("layer", "start", "end", "style", "name", "marginl", "marginr", "marginv", "effect", "text")
_TIME = re.compile(r"-?\d{1,4}:\d\d?:\d\d?(?:\.\d{1,6})?")
_TIMES = re.compile(
    r"^[ \t]*(?:Dialogue|Comment)[ \t]*:(?:[^,\n]*,)??[ \t]*(?P<start>\d+:\d\d?:[\d.]+), *(?P<end>\d+:\d\d?:[\d.]+)",
    re.I | re.M,
)
_OVERRIDE = re.compile(r"\{[^{}]*\}")  # also a comment
_PIECE = re.compile(rf"{_OVERRIDE.pattern}|\\[Nnh]|[^{{\\]+|.")
_SPACES = {r"\N": "\n", r"\n": " ", r"\h": " "}


def _read(file: TranscriptFile) -> Parsed | None:
    if not _OPENING.search(file.text, 0, 2000):
        return None
    styles: dict[str, list[Passage]] = {}
    passages = []
    for line, event in _events(file.text):
        times = [event.get(edge, "").strip() for edge in ("start", "end")]
        if "text" not in event or not all(map(_TIME.fullmatch, times)):
            number = file.text.count("\n", 0, line.start()) + 1
            raise InputError(
                f"{file.path}:{number}: is not a whole event; give it each field of the Format line, "
                "with times like 0:00:07.00"
            )
        start, end = (0.0 if time[0] == "-" else clock_seconds(time) for time in times)
        # The overrides stay for now, since they tell a highlight that moves from a line that is said again.
        text = "".join(text or raw * raw.startswith("{\\") for raw, text in _pieces(event["text"]))
        passages.append(Passage(text, start, end, event.get("name", event.get("actor", "")).strip() or None))
        styles.setdefault(event.get("style", "").strip(), []).append(passages[-1])
    if not passages and not re.search(r"\[Events\]", file.text, re.I):
        raise InputError(f"{file.path}: is ASS or SSA without its [Events]; copy or export it again")
    if file.tier is not None:
        passages = styles[named_tier([Tier(name, []) for name in styles], file.tier, file.path).name]
    return "ass", [replace(one, text=_without_overrides(one.text)) for one in unrolled(passages)]


def _without_overrides(text: str) -> str:
    return "\n".join(" ".join(line.split()) for line in _OVERRIDE.sub("", text).split("\n") if line.strip())


def _events(text: str) -> Iterator[tuple[re.Match[str], dict[str, str]]]:
    """Each line of dialogue, and its fields. The last field keeps its commas."""
    names: Sequence[str] = _FIELDS
    for line in _LINE.finditer(text):
        if line[1].lower() == "dialogue":
            yield line, dict(zip(names, line[2].split(",", len(names) - 1), strict=False))
        elif (listed := [name.strip().lower() for name in line[2].split(",")])[-1] == "text":
            names = listed


def _pieces(text: str) -> Iterator[Piece]:
    """What follows `\\p1` is a drawing, up to `\\p0`."""
    is_drawing = False
    for raw in _PIECE.findall(text):
        is_override = len(raw) > 1 and raw[0] == "{"
        if is_override and (scales := re.findall(r"\\p(\d+)", raw)):
            is_drawing = bool(scales[-1].strip("0"))
        yield raw, "" if is_override or is_drawing else _SPACES.get(raw, raw)


def _cells(raw: str) -> Iterator[Cell]:
    for line, event in _events(raw):
        text = event.get("text", "")
        yield pieced_cell(line.end() - len(text), list(_pieces(text)), lambda new: new.replace("\n", r"\N"))


ASS = Format(read=_read, cells=_cells, timing=_TIMES, suffixes=(".ass", ".ssa"))
