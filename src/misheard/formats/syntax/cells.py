"""The parts of a file that may hold text, and numbered marks to find out where a reader puts each."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rapidfuzz.distance import Editops

Saver = Callable[[str], bytes]
Piece = tuple[str, str]
"""Part of a file, and what it stands for: itself, one character as an entity does, or nothing as a tag does."""

# Private-use characters, which no text has, and which pass through a reader like letters.
MARK = re.compile("\ue000(\\d+)\ue001")


@dataclass(frozen=True, slots=True)
class Cell:
    """`text` is what the file's characters from `start` to `end` stand for, and `encode` goes the other way.

    layer: in JSON, the cell's key and depth.
    """

    start: int
    end: int
    text: str
    encode: Callable[[str], str] = str
    layer: tuple[str, int] | None = None


def with_texts(raw: str, cells: Sequence[Cell], texts: Mapping[int, str]) -> str:
    """`texts` holds a new text for some of the cells."""
    parts, position = [], 0
    for index in sorted(texts):
        parts += [raw[position : cells[index].start], cells[index].encode(texts[index])]
        position = cells[index].end
    return "".join([*parts, raw[position:]])


def line_cells(raw: str, opening: str) -> Iterator[Cell]:
    """What follows the pattern `opening` on each line."""
    for line in re.finditer(rf"^(?:{opening})(.*)", raw, re.M):
        needs_space = not line[1] and bool(line[0].strip()) and not line[0][-1].isspace()
        yield Cell(*line.span(1), line[1], " {}".format if needs_space else str)


def pieced_cell(start: int, pieces: Sequence[Piece], escape: Callable[[str], str] = str) -> Cell:
    """A cell whose tags stay where they are, and whose other characters keep their spelling, when it changes."""
    end, text = start + sum(len(raw) for raw, _ in pieces), "".join(text for _, text in pieces)
    return Cell(start, end, text, partial(_respelled, pieces, text, escape))


def _respelled(pieces: Sequence[Piece], old: str, escape: Callable[[str], str], new: str) -> str:
    spellings: list[str] = []
    before = [""] * (len(old) + 1)
    for raw, text in pieces:
        if text:
            spellings += raw if raw == text else [raw]
        else:
            before[len(spellings)] += raw
    for edit in edits(old, new):
        at, added = edit.src_pos, "" if edit.tag == "delete" else escape(new[edit.dest_pos])
        if edit.tag != "insert":
            spellings[at] = added
        elif at and not old[at - 1].isspace():  # it joins the word that it touches, inside that word's tags
            spellings[at - 1] += added
        else:
            before[at] += added
    return "".join(tags + spelling for tags, spelling in zip(before, [*spellings, ""], strict=True))


def edits(old: str, new: str) -> "Editops":
    """Searching for them takes the length times their number, so marks, of which there may be many, are not sought."""
    from rapidfuzz.distance import Editops, Levenshtein

    if unmarked(new) != old:
        return Levenshtein.editops(old, new, score_hint=32)
    added: list[Any] = []
    for found in MARK.finditer(new):
        at = found.start() - len(added)
        added += [("insert", at, place) for place in range(*found.span())]
    return Editops(added, len(old), len(new))


def mark(number: int) -> str:
    return f"\ue000{number}\ue001"


def unmarked(text: str) -> str:
    """A reader that infers structure looks at this, so that marks do not change what it finds."""
    return MARK.sub("", text) if "\ue000" in text else text


def after(text: str, count: int) -> str:
    """`text` without its first `count` characters. Marks do not count."""
    for found in MARK.finditer(text):
        if found.start() >= count:
            break
        count += len(found[0])
    return text[count:]
