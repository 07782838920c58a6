"""One transcript file with its corrections made in place."""

import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate
from pathlib import Path

from rapidfuzz.distance import Levenshtein

from misheard.errors import InputError
from misheard.formats.hints import Hints
from misheard.formats.syntax.json_values import looks_like_json, loose_key
from misheard.formats.transcripts.read import read_transcript
from misheard.records import Result, Transcript
from misheard.review.corrections import (
    UNSPACED,
    Change,
    affixes,
    corrected_text,
    rewrites,
    same_letters,
    spliced,
)
from misheard.review.export import cells as cut
from misheard.review.export.cells import Cell, with_texts
from misheard.review.export.marks import MARK, mark
from misheard.review.export.saving import opened_docx, opened_text

_TEXT_KEY = re.compile(
    r"(?:display|punctuated)?(?:text|word)|transcript|content|display|lexical|(?:masked)?itn"
)
_TOKEN = re.compile(rf"(?=\w)[{UNSPACED}]|[^\W{UNSPACED}]+")
_PIECE = re.compile(rf"{_TOKEN.pattern}|\S")
_LEAST_LIKENESS = 0.6
_OPENINGS = {
    "stm": r"(?!;;)[ \t]*(?:\S+[ \t]+){5}(?:<[^<>\n]*>)?",
    "labels": r"[\d.,]+\t[\d.,]+\t",
    "whisper": r"[ \t]*\[[^\]\n]*\]|\d+[\t,]\d+[\t,]",
}


@dataclass(frozen=True)
class _Target:
    """A word to rewrite. `position` counts the characters before its core, spaces aside."""

    position: int
    opening: str
    core: str
    closing: str
    new: str


Found = tuple[_Target, int, int, int]
"""A target, its cell, and the span of its core there."""


def write_corrected(
    source: Path, target: Path, result: Result, decisions: Mapping[int, str], hints: Hints
) -> None:
    """Raises InputError, and leaves no `target`, unless the copy reads back as the corrected text."""
    read = partial(
        read_transcript,
        tier=hints.tier,
        encoding=hints.encoding,
        recording=Path(result.audio_filepath or "").stem,
        channel=None if result.corpus else result.channel,
    )
    original = read(source)
    if original.text.split() != result.text.split():
        raise InputError(f"{source}: does not hold the text that was checked")
    is_docx = zipfile.is_zipfile(source)
    try:
        raw, save = opened_docx(source) if is_docx else opened_text(source, hints.encoding)
        cells = list(cut.docx_cells(raw) if is_docx else _cells(raw, original))

        def read_back(texts: Mapping[int, str]) -> str:
            target.write_bytes(save(with_texts(raw, cells, texts)))
            return read(target).text

        targets = list(_targets(result, decisions))
        found = _probed(cells, targets, read_back)
        if len({one for one, *_ in found}) < len(targets):
            raise ValueError
        found += _in_other_layers(cells, targets, result, {cells[cell].layer for _, cell, *_ in found})
        changes: dict[int, list[Change]] = defaultdict(list)
        for one, cell, start, end in found:
            changes[cell].append(_change(one, cells[cell].text, start, end))
        text = read_back({cell: spliced(cells[cell].text, own) for cell, own in changes.items()})
        if not same_letters(text, corrected_text(result, decisions)):
            raise ValueError
    except (InputError, ValueError, zipfile.BadZipFile):
        target.unlink(missing_ok=True)
        raise InputError(f"{source}: its corrections cannot be made in place") from None


def _cells(raw: str, transcript: Transcript) -> Iterator[Cell]:
    kind = transcript.format
    if kind in ("srt", "vtt"):
        return cut.subtitle_cells(raw, kind == "vtt")
    if kind == "textgrid":
        return cut.textgrid_cells(raw)
    if kind == "ctm":
        return cut.ctm_cells(raw)
    if looks_like_json(raw) or kind not in ("text", *_OPENINGS):
        return (
            cell
            for cell in cut.json_cells(raw)
            if cell.layer and _TEXT_KEY.fullmatch(loose_key(cell.layer[0]))
        )
    if kind in _OPENINGS:
        return cut.line_cells(raw, _OPENINGS[kind])
    # Lines that head a speaker's turn are not in the text.
    said = set(map(str.strip, transcript.text.split("\n")))
    return (cell for cell in cut.line_cells(raw, "") if cell.text.strip() in said)


def _targets(result: Result, decisions: Mapping[int, str]) -> Iterator[_Target]:
    starts = [0, *accumulate(len(word.word) for word in result.words)]
    for index, new in rewrites(result, decisions).items():
        opening, core, closing = affixes(result.words[index].word)
        yield _Target(starts[index] + len(opening), opening, core, closing, new)


def _probed(
    cells: Sequence[Cell], targets: Sequence[_Target], read_back: Callable[[Mapping[int, str]], str]
) -> list[Found]:
    """Marks wherever a target's core might start, and sees which of the marks the reader puts at a target."""
    heads = {one: _TOKEN.search(one.core) or _PIECE.search(one.core) for one in targets}
    wanted = {head[0] for head in heads.values() if head}
    spots: list[tuple[int, int]] = []
    marked = {}
    for index, cell in enumerate(cells):
        if starts := [piece.start() for piece in _PIECE.finditer(cell.text) if piece[0] in wanted]:
            marks = [(start, start, mark(len(spots) + n)) for n, start in enumerate(starts)]
            marked[index] = spliced(cell.text, marks)
            spots += [(index, start) for start in starts]
    pieces = MARK.split("".join(read_back(marked).split()))
    spot_at = dict(
        zip(accumulate(map(len, pieces[::2])), (spots[int(n)] for n in pieces[1::2]), strict=False)
    )
    found = []
    for one, head in heads.items():
        lead = head.start() if head else 0
        cell_index, start = spot_at.get(one.position + lead, (None, 0))
        if (
            cell_index is not None
            and start >= lead
            and cells[cell_index].text.startswith(one.core, start - lead)
        ):
            found.append((one, cell_index, start - lead, start - lead + len(one.core)))
    return found


def _in_other_layers(
    cells: Sequence[Cell], targets: Sequence[_Target], result: Result, done: set[tuple[str, int] | None]
) -> Iterator[Found]:
    """Recognisers write their text several times: whole, by segment and by word. All must agree afterwards."""
    layers: dict[object, list[tuple[int, re.Match[str]]]] = defaultdict(list)
    for index, cell in enumerate(cells):
        if cell.layer and cell.layer not in done:
            layers[cell.layer] += [(index, token) for token in _TOKEN.finditer(cell.text)]
    starts = accumulate((len(word.word) for word in result.words), initial=0)
    own = [
        (start + token.start(), token[0])
        for word, start in zip(result.words, starts, strict=False)
        for token in _TOKEN.finditer(word.word)
    ]
    number_at = {position: number for number, (position, _) in enumerate(own)}
    for tokens in layers.values():
        edits = Levenshtein.opcodes(
            [text.casefold() for _, text in own], [token[0].casefold() for _, token in tokens], score_hint=32
        )
        same = {
            block.a + n: tokens[block.b + n]
            for block in edits.as_matching_blocks()
            for n in range(block.size)
        }
        if len(same) < _LEAST_LIKENESS * max(len(own), len(tokens)):
            continue
        for one in targets:
            parts = list(_TOKEN.finditer(one.core))
            matched = [same.get(number_at.get(one.position + part.start(), -1)) for part in parts]
            if (
                parts
                and all(matched)
                and (first := matched[0])
                and (last := matched[-1])
                and first[0] == last[0]
            ):
                opening, closing = one.core[: parts[0].start()], one.core[parts[-1].end() :]
                bare = replace(one, opening=one.opening + opening, closing=closing + one.closing)
                yield bare, first[0], first[1].start(), last[1].end()


def _change(target: _Target, text: str, start: int, end: int) -> Change:
    """Takes in as much of the word's punctuation and tags as the cell holds. The rest lies outside, and stays."""
    opening, closing = target.opening, target.closing
    while opening and text[:start].endswith(opening[-1]):
        opening, start = opening[:-1], start - 1
    while closing and text.startswith(closing[0], end):
        closing, end = closing[1:], end + 1
    new = target.new.replace(opening, "", 1)
    return start, end, "".join(new.rsplit(closing, 1)) if closing else new
