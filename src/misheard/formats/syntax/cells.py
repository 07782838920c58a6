"""The parts of a file that may hold text, and numbered marks to find out where a reader puts each."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

Saver = Callable[[str], bytes]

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


def mark(number: int) -> str:
    return f"\ue000{number}\ue001"
