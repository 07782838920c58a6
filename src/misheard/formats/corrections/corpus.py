"""A corrected copy of a corpus: of its manifests, tables and lists, or of each recording's own text."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.folder import files_in, paired
from misheard.formats.corpora.layout import Corpus, Item, copy_text
from misheard.formats.corpora.read import open_corpus
from misheard.formats.corrections.saving import opened_text
from misheard.formats.corrections.text import Correction
from misheard.formats.corrections.transcript import correct_in_place
from misheard.formats.hints import Hints
from misheard.formats.syntax.cells import MARK, Cell, line_cells, mark, with_texts
from misheard.formats.syntax.delimited import table_cells
from misheard.formats.syntax.json_values import json_cells
from misheard.formats.syntax.names import is_audio_name
from misheard.records import Failure, Utterance


def correct_corpus(
    corpus: Corpus, source: Path, folder: Path, corrections: Mapping[int, Correction], hints: Hints
) -> list[int]:
    """Writes all of `corpus`, which was opened from `source`, into `folder` with the corrections made.

    They go by the index of their item. Returns the indices of those that could not be made.
    """
    lost, listed, documents = [], {}, {}
    for index, correction in corrections.items():
        item = corpus.items[index]
        if isinstance(item, Failure) or not _holds(item, correction.result.text, corpus.can_add_texts):
            lost.append(index)
        elif item.document:
            documents[item.audio] = index
        else:
            listed[index] = correction.text
    if corpus.write_corrected:
        corpus.write_corrected(folder, listed)
        return lost
    corpus.write_part(range(len(corpus.items)), folder)
    if listed:
        copy = folder / source.name if (folder / source.name).is_file() else folder
        as_written = replace(hints, encoding=None)  # the copy is UTF-8
        lost += _correct_lists(
            folder, source.name, corpus.items, listed, lambda: open_corpus(copy, as_written).items
        )
    for audio, text in own_files(source, hints).items() if documents else ():
        if audio in documents:
            copy = folder / text.relative_to(source)
            try:
                correct_in_place(text, copy, corrections[documents[audio]], hints)
                del documents[audio]
            except InputError:
                copy_text(text, copy)
    return [*lost, *documents.values()]


def own_files(folder: Path, hints: Hints) -> dict[Path, Path]:
    """The file that holds each recording's text."""
    return {pair.audio: pair.text for pair in paired(files_in(folder), hints) if pair.audio and pair.text}


def _holds(item: Utterance, text: str, can_add_texts: bool) -> bool:
    """`fix` starts from the first of a row's `texts`, if the row has no text of its own."""
    has_place = item.text is not None or can_add_texts
    firsts = [one.text for one in item.texts.transcripts[:1]] if item.texts else []
    return has_place and any(own is not None and _plain(own) == _plain(text) for own in (item.text, *firsts))


class _List:
    def __init__(self, path: Path, wanted: set[str]) -> None:
        self._path = path
        self._raw, self._save = opened_text(path, None)
        self.cells = [cell for cell in self._all_cells() if _plain(cell.text) in wanted]

    def write(self, texts: Mapping[int, str]) -> None:
        self._path.write_bytes(self._save(with_texts(self._raw, self.cells, texts)))

    def _all_cells(self) -> Iterator[Cell]:
        if _is_keyed(self._path):
            return line_cells(self._raw, r"\S+[ \t]?")
        return json_cells(self._raw) if re.match(r"\s*[\[{]", self._raw) else table_cells(self._raw)


def _correct_lists(
    folder: Path,
    name: str,
    items: Sequence[Item],
    texts: Mapping[int, str],
    read: Callable[[], Sequence[Item]],
) -> set[int]:
    """Gives the items with the indices in `texts` those texts, and returns the indices that it could not.

    `folder` holds a copy of the corpus called `name`, and `read` gives the copy's items.
    """
    old = {index: _plain(_text(items[index])) for index in texts}
    lists = [_List(path, set(old.values())) for path in files_in(folder) if _may_hold_texts(path, name)]
    spots = [(one, index) for one in lists for index in range(len(one.cells))]
    found: dict[int, tuple[_List, int]] = {}
    # Empty cells come last: marking them all may spoil a row for the reader, as a mark in its column of times would.
    for is_empty in sorted({not text for text in old.values()}):
        marks: dict[_List, dict[int, str]] = {one: {} for one in lists}
        for number, (one, index) in enumerate(spots):
            if bool(one.cells[index].text.strip()) != is_empty:
                marks[one][index] = f"{one.cells[index].text} {mark(number)}"
        for index, text in _read_back(marks, read, items).items():
            if index in texts and (seen := MARK.search(text)):
                found[index] = spots[int(seen[1])]
    return set(texts) - _write_those_that_hold(lists, found, texts, read, items)


def _write_those_that_hold(
    lists: Sequence[_List],
    found: Mapping[int, tuple[_List, int]],
    texts: Mapping[int, str],
    read: Callable[[], Sequence[Item]],
    items: Sequence[Item],
) -> set[int]:
    """A text that its list cannot hold, such as a bar among stray quotes, is taken out again."""
    placed = set(found)
    while True:
        new: dict[_List, dict[int, str]] = {one: {} for one in lists}
        for index in placed:
            new[found[index][0]][found[index][1]] = texts[index]
        written = _read_back(new, read, items)
        expected = (texts[index] if index in placed else _text(item) for index, item in enumerate(items))
        wrong = {
            index for index, text in enumerate(expected) if _plain(written.get(index, "")) != _plain(text)
        }
        if not (wrong and placed):
            return placed
        placed = placed - wrong if placed & wrong else set()


def _read_back(
    texts: Mapping[_List, Mapping[int, str]], read: Callable[[], Sequence[Item]], items: Sequence[Item]
) -> dict[int, str]:
    """The copy's texts, by the indices of `items`."""
    for one, own in texts.items():
        one.write(own)
    try:
        copies = read()
    except InputError:
        return {}
    if len(copies) == len(items):
        return dict(enumerate(map(_text, copies)))
    # A line that could not be read may have been left out of the copy.
    by_id = {copy.id: _text(copy) for copy in copies}
    return {index: by_id.get(item.id, "") for index, item in enumerate(items) if isinstance(item, Utterance)}


def _is_keyed(path: Path) -> bool:
    return path.name == "text" or path.name.endswith(".trans.txt")


def _may_hold_texts(path: Path, name: str) -> bool:
    is_list = (
        path.name == name or _is_keyed(path) or re.search(r"\.(?:jsonl?|[ct]sv)(?:\.gz)?$", path.name, re.I)
    )
    return (
        bool(is_list) and not path.is_symlink() and not is_audio_name(path.name) and path.stat().st_size > 0
    )


def _text(item: Item) -> str:
    return item.text or "" if isinstance(item, Utterance) else ""


def _plain(text: str) -> str:
    return " ".join(text.split())
