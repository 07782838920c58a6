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
from misheard.formats.corrections.saving import opened_text
from misheard.formats.corrections.text import (
    Change,
    Correction,
    Edits,
    affixes,
    rewrites,
    same_letters,
    spliced,
    without_tags,
)
from misheard.formats.hints import Hints
from misheard.formats.results.marks import without_unclear
from misheard.formats.results.output import write_output
from misheard.formats.syntax.cells import MARK, Cell, mark, with_texts
from misheard.formats.transcripts.ctm import CTM
from misheard.formats.transcripts.format import Format
from misheard.formats.transcripts.read import recognised
from misheard.io.files import read_bytes, write_text
from misheard.io.urls import as_path
from misheard.layout import UNSPACED
from misheard.records import Result

_TOKEN = re.compile(rf"(?=\w)[{UNSPACED}]|[^\W{UNSPACED}]+")
_PIECE = re.compile(rf"{_TOKEN.pattern}|\S")
_LEAST_LIKENESS = 0.6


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


def write_corrected(correction: Correction, folder: Path, hints: Hints) -> str | None:
    """Puts a corrected copy of the result's transcript in `folder`, or plain text if it had no file.

    Where the corrections cannot be made in place, returns why not and what was written instead.
    """
    result = correction.result
    source = Path(result.transcript_filepath or "")
    plain = folder / f"{Path(result.transcript_filepath or result.audio_filepath or '').stem or 'text'}.txt"
    problem = None
    try:
        if result.transcript_filepath:
            correct_in_place(source, folder / source.name, correction, hints)
            return None
    except InputError as error:
        if source.suffix.lower() in (".srt", ".vtt"):
            write_output(folder / source.name, [_rewritten(correction)], threshold=0)
            return f"{error}; {source.name} was written anew from its cues"
        problem = f"{error}; the corrected text is in {plain.name}"
    write_text(plain, correction.text + "\n")
    return problem


def _rewritten(correction: Correction) -> Result:
    result, new = correction.result, rewrites(correction.result, correction.edits)
    words = tuple(replace(word, word=new.get(index, word.word)) for index, word in enumerate(result.words))
    return without_unclear(replace(result, text=correction.text, words=words))


def correct_in_place(source: Path, target: Path, correction: Correction, hints: Hints) -> None:
    """Raises InputError, and leaves no `target`, unless the copy reads back as the corrected text."""
    result = correction.result
    recording, channel = Path(result.audio_filepath or "").stem, None if result.corpus else result.channel
    # Results from earlier releases have their speakers' labels in the text.
    for keeps_labels in (False, True):
        read = partial(
            recognised, hints=hints, recording=recording, channel=channel, keeps_labels=keeps_labels
        )
        original, format = read(as_path(source))
        if original.text.split() == result.text.split():
            break
    else:
        raise InputError(f"{source}: does not hold the text that was checked")
    try:
        if format.cells is None:
            raise ValueError
        if isinstance(format, Format):
            raw, save = opened_text(source, hints.encoding)
        elif format.opened:
            raw, save = format.opened(read_bytes(source))
        else:
            raise ValueError
        cells = list(format.cells(raw))

        def read_back(texts: Mapping[int, str]) -> str:
            target.write_bytes(save(with_texts(raw, cells, texts)))
            return read(target)[0].text

        targets = list(_targets(result, correction.edits))
        found = _probed(cells, targets, read_back)
        if len({one for one, *_ in found}) < len(targets):
            raise ValueError
        found += _in_other_layers(cells, targets, result, {cells[cell].layer for _, cell, *_ in found})
        keeps_marks = correction.finished is None
        changes = _changes(found, cells) if keeps_marks else _finished_changes(found, cells)
        text = read_back({cell: spliced(cells[cell].text, own, keeps_marks) for cell, own in changes.items()})
        # The sides of a call are read in time order, which a changed word's time may alter.
        if not same_letters(text, correction.text, in_any_order=format is CTM and not original.speaker):
            raise ValueError
    except (InputError, ValueError, zipfile.BadZipFile):
        target.unlink(missing_ok=True)
        raise InputError(f"{source}: its corrections cannot be made in place") from None


def _targets(result: Result, edits: Edits) -> Iterator[_Target]:
    starts = [0, *accumulate(len(word.word) for word in result.words)]
    for index, new in rewrites(result, edits).items():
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
    spots_at = defaultdict(list)  # a line that rolling captions repeat has a spot in each copy
    for position, number in zip(accumulate(map(len, pieces[::2])), pieces[1::2], strict=False):
        spots_at[position].append(spots[int(number)])
    found = []
    for one, head in heads.items():
        lead = head.start() if head else 0
        for cell_index, start in spots_at[one.position + lead]:
            if start >= lead and cells[cell_index].text.startswith(one.core, start - lead):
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
            numbers = [number_at.get(one.position + part.start(), -1) for part in parts]
            if not parts or not all(number in same for number in numbers):
                continue
            (cell_index, first), (last_index, last) = same[numbers[0]], same[numbers[-1]]
            if cell_index == last_index:
                opening, closing = one.core[: parts[0].start()], one.core[parts[-1].end() :]
                bare = replace(one, opening=one.opening + opening, closing=closing + one.closing)
                yield bare, cell_index, first.start(), last.end()


def _changes(found: Sequence[Found], cells: Sequence[Cell]) -> dict[int, list[Change]]:
    changes: dict[int, list[Change]] = defaultdict(list)
    for one, cell, start, end in found:
        changes[cell].append(_change(one, cells[cell].text, start, end))
    return changes


def _finished_changes(found: Sequence[Found], cells: Sequence[Cell]) -> dict[int, list[Change]]:
    """For edits that move punctuation, which a file may keep apart from its word.

    In a cell of its own, it is taken out. Outside any cell it stays, so the word before must not get it too.
    """
    emptied, kept, stays, edge = [], [], "", None
    for one, cell, start, end in sorted(found, key=lambda own: own[1:], reverse=True):
        if stays and edge == one.position + len(one.core + one.closing) and one.new:
            one = replace(one, new=one.new.removesuffix(stays))
        elif edge != one.position + len(one.core + one.closing):
            stays = ""
        marks = without_tags(one.closing)
        if marks and end == len(cells[cell].text.rstrip()) and not without_tags(one.new).endswith(marks):
            later = (at for at in range(cell + 1, len(cells)) if cells[at].layer == cells[cell].layer)
            if (following := next(later, None)) is not None and cells[following].text.strip() == marks:
                emptied.append(following)
                one = replace(one, closing="")
            else:
                stays = marks
        stays, edge = "" if one.new else stays, one.position - len(one.opening)
        kept.append((one, cell, start, end))
    return _changes(kept, cells) | {cell: [(0, len(cells[cell].text), "")] for cell in emptied}


def _change(target: _Target, text: str, start: int, end: int) -> Change:
    """Takes in as much of the word's punctuation and tags as the cell holds. The rest lies outside, and stays."""
    opening, closing = target.opening, target.closing
    while opening and text[:start].endswith(opening[-1]):
        opening, start = opening[:-1], start - 1
    while closing and text.startswith(closing[0], end):
        closing, end = closing[1:], end + 1
    new = target.new.replace(opening, "", 1)
    return start, end, "".join(new.rsplit(closing, 1)) if closing else new
