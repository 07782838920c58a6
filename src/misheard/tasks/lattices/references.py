"""The text that goes with each lattice: one for all, or one for each id from a file."""

from pathlib import Path

from misheard.entries import read_entries
from misheard.errors import InputError, UsageError
from misheard.formats.syntax.json_lines import read_rows, row_id
from misheard.io.files import read_text
from misheard.lattice.lattice import Lattice
from misheard.tasks.lattices.text import Compared, compare, compare_best
from misheard.text.lexicon import Lexicon

Reference = tuple[str | None, str | None]
"""A text and its phones."""


class References:
    def __init__(
        self,
        text: str | None,
        phones: str | None,
        file: Path | None,
        language: str | None,
        lexicon: Path | None,
    ) -> None:
        if file and (text, phones) != (None, None):
            raise UsageError("there is both --texts and --text or --phones; give one of them")
        self._file, self._one = file, (text, phones)
        self._lexicon = Lexicon(language or "en", read_entries(lexicon, None) if lexicon else None)
        self._by_id = _read(file) if file else {}

    def __bool__(self) -> bool:
        return bool(self._file) or self._one != (None, None)

    def compared(self, lattice: Lattice) -> Compared:
        """If no text was given at all, the lattice's best path is the text."""
        if not self:
            return compare_best(lattice, self._lexicon)
        text, phones = self._by_id.get(_key(lattice.name), self._one)
        if text is None and phones is None:
            raise InputError(f"has no text in {self._file}; add a line with this id")
        return compare(lattice, text, phones, self._lexicon)


def _key(name: str) -> str:
    """Kaldi's keys cannot hold a space."""
    return "_".join(name.split())


def _read(path: Path) -> dict[str, Reference]:
    content = read_text(path)
    if content.lstrip().startswith("{"):
        rows = []
        for number, row in read_rows(path):
            if isinstance(row, InputError):
                raise row
            if not all(isinstance(row.get(key), str | None) for key in ("text", "phones")):
                raise InputError(f'{path}:{number}: "text" or "phones" is not a string; put it in quotes')
            rows.append((number, row_id(row, number), row.get("text"), row.get("phones")))
    else:
        lines = enumerate(map(str.split, content.split("\n")), 1)
        rows = [(number, words[0], " ".join(words[1:]), None) for number, words in lines if words]
    references: dict[str, Reference] = {}
    for number, name, text, phones in rows:
        if references.setdefault(_key(name), (text, phones)) != (text, phones):
            raise InputError(
                f"{path}:{number}: the id {name!r} already has another text; give each its own id"
            )
    return references
