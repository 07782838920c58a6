"""Corrected texts put into a copy of a corpus's lists: manifests, tables, Kaldi's `text` and LibriSpeech's."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.folder import files_in
from misheard.formats.corpora.layout import Item
from misheard.formats.syntax.names import is_audio_name
from misheard.records import Utterance
from misheard.review.export import cells as cut
from misheard.review.export.cells import Cell, with_texts
from misheard.review.export.marks import MARK, mark
from misheard.review.export.saving import opened_text


class _List:
    def __init__(self, path: Path, wanted: set[str]) -> None:
        self._path = path
        self._raw, self._save = opened_text(path, None)
        self.cells = [cell for cell in self._all_cells() if _plain(cell.text) in wanted]

    def write(self, texts: Mapping[int, str]) -> None:
        self._path.write_bytes(self._save(with_texts(self._raw, self.cells, texts)))

    def _all_cells(self) -> Iterator[Cell]:
        if _is_keyed(self._path):
            return cut.line_cells(self._raw, r"\S+[ \t]?")
        return cut.json_cells(self._raw) if re.match(r"\s*[\[{]", self._raw) else cut.table_cells(self._raw)


def correct_lists(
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
