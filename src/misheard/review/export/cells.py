"""The parts of a file that may hold a transcript's text, for each way of writing text down."""

import html
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from rapidfuzz.distance import Levenshtein

_JSON_PIECE = re.compile(r'("[^"\\]*+(?:\\.[^"\\]*+)*+")(\s*:)?|([\[{])|([\]}])')
_PRAAT_STRING = re.compile(r'"([^"]*+(?:""[^"]*+)*+)"')
_CUE_TEXT = re.compile(r"-->.*\n((?:(?!.*-->)(?!\d+\n.*-->).*\n?)*)")
_CTM_LINE = re.compile(r"^(?!;;)([ \t]*\S+[ \t]+\S+[ \t]+)(\S+)[ \t]+(\S+)[ \t]+(\S+)(.*\n?)", re.M)
_WORD_RUN = r"<w:t(?: [^<>]*)?>([^<>]*)</w:t>"
_WORD_BREAK = re.compile(r"</w:p>|<w:(?:tab|br|cr|noBreakHyphen)\b")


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


def json_cells(raw: str) -> Iterator[Cell]:
    """Each string that is a value."""
    key, depth = "", 0
    encode = partial(json.dumps, ensure_ascii=raw.isascii() and "\\u" in raw)
    for piece in _JSON_PIECE.finditer(raw):
        if not piece[1]:
            depth += 1 if piece[3] else -1
        elif piece[2]:
            key = piece[1][1:-1]
        else:
            text = json.loads(piece[1], strict=False) if "\\" in piece[1] else piece[1][1:-1]
            yield Cell(*piece.span(1), text, encode, (key, depth))


def table_cells(raw: str) -> Iterator[Cell]:
    first = raw.partition("\n")[0]
    delimiter = next((one for one in "\t|" if one in first), max(",;", key=first.count))
    mark = re.escape(delimiter)
    # Tables split by tabs or bars have stray quotes, and seldom true ones around a line break.
    is_plain = delimiter in "\t|"
    inner = r'[^"\n]' if is_plain else '[^"]'
    cell = rf'(?:^|(?<={mark})) *+(?:"((?:{inner}|"")*+)"(?= *(?:{mark}|$))|([^{mark}\n]*))'

    def quoted(text: str) -> str:
        return '"' + text.replace('"', '""') + '"'

    def bare(text: str) -> str:
        return quoted(text) if delimiter in text or ('"' in text and not is_plain) else text

    for found in re.finditer(cell, raw, re.M):
        if found[1] is None:
            yield Cell(*found.span(2), found[2], bare)
        else:
            yield Cell(found.start(1) - 1, found.end(), found[1].replace('""', '"'), quoted)


def subtitle_cells(raw: str, is_webvtt: bool) -> Iterator[Cell]:
    for cue in _CUE_TEXT.finditer(raw):
        if not is_webvtt:
            yield Cell(*cue.span(1), cue[1])
            continue
        for piece in re.finditer(r"<[^<>]*>|([^<]+)", cue[1]):
            if piece[1]:
                start, end = (cue.start(1) + edge for edge in piece.span())
                yield Cell(start, end, html.unescape(piece[1]), _webvtt_text)


def _webvtt_text(text: str) -> str:
    return html.escape(text, quote=False).replace("\xa0", "&nbsp;")


def textgrid_cells(raw: str) -> Iterator[Cell]:
    """Every label. The first two strings are the header, and the one after a tier's class is its name."""
    classes = ("IntervalTier", "TextTier")
    for before, string in pairwise(list(_PRAAT_STRING.finditer(raw))[1:]):
        if before[1] not in classes and string[1] not in classes:
            yield Cell(*string.span(1), string[1].replace('""', '"'), lambda text: text.replace('"', '""'))


def ctm_cells(raw: str) -> Iterator[Cell]:
    for line in _CTM_LINE.finditer(raw):
        yield Cell(*line.span(), line[4], partial(_ctm_lines, line))


def _ctm_lines(line: re.Match[str], text: str) -> str:
    """A line holds one word, so several share its time and none takes it away."""
    words = text.split()
    if len(words) == 1:
        return line.string[line.start() : line.start(4)] + words[0] + line[5]
    start, length = (float(field.replace(",", ".")) for field in (line[2], line[3]))
    step = length / max(len(words), 1)
    rest = line[5].removesuffix("\n")
    return "".join(
        f"{line[1]}{start + n * step:.3f} {step:.3f} {word}{rest}\n" for n, word in enumerate(words)
    )


def docx_cells(xml: str) -> Iterator[Cell]:
    """Word splits text into runs wherever it likes, so a cell is all the runs between two breaks."""
    groups: list[list[re.Match[str]]] = []
    for run in re.finditer(_WORD_RUN, xml):
        if not groups or _WORD_BREAK.search(xml, groups[-1][-1].end(), run.start()):
            groups.append([])
        groups[-1].append(run)
    for runs in groups:
        text = "".join(html.unescape(run[1]) for run in runs)
        yield Cell(runs[0].start(), runs[-1].end(), text, partial(_docx_runs, runs, text))


def _docx_runs(runs: Sequence[re.Match[str]], old: str, new: str) -> str:
    """Each character goes in the run of the one that it replaces, and so keeps its style."""
    owners = [number for number, run in enumerate(runs) for _ in html.unescape(run[1])]
    texts = [""] * len(runs)
    for edit in Levenshtein.opcodes(old, new):
        for step, character in enumerate(new[edit.dest_start : edit.dest_end]):
            source = edit.src_start + step if edit.tag != "insert" else max(edit.src_start - 1, 0)
            texts[owners[source]] += character
    between = [run.string[run.end() : later.start()] for run, later in pairwise(runs)]
    return "".join(
        f'<w:t xml:space="preserve">{html.escape(text, quote=False)}</w:t>{gap}'
        for text, gap in zip(texts, [*between, ""], strict=True)
    )
