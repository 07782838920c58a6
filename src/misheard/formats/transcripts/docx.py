"""The text of a Word document as it reads with its tracked changes accepted."""

import html
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from misheard.errors import InputError
from misheard.formats.syntax.archives import ZIP_MARK, opened_archive
from misheard.formats.syntax.cells import Cell, Saver, edits
from misheard.formats.transcripts.format import Container

_CHARACTERS = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Deleted and moved text, a drawing's second copy, tab stops and the readings above Han characters.
_UNREAD = ("del", "moveFrom", "Fallback", "pPr", "rt")

_WORD_RUN = r"<w:t(?: [^<>]*)?>([^<>]*)</w:t>"
_WORD_BREAK = re.compile(r"</w:p>|<w:(?:tab|br|cr|noBreakHyphen)\b")


def _text(data: bytes, path: Path) -> str | None:
    """A line for each paragraph of the body, tables included. Headers, comments and footnotes are left out."""
    if not data.startswith(ZIP_MARK):
        return None
    with opened_archive(data, path, "save it again as .docx") as archive:
        part = next(filter(_is_body, archive.names), None)
        if part is None:
            raise InputError(
                f"{path}: is an archive but not a Word document or an EPUB; save it as .docx or plain text"
            )
        reader = _Body(path)
        reader.parser.Parse(archive.read(part), True)
        return "".join(reader.parts)


def _is_body(name: str) -> bool:
    return name.removesuffix(".xml").rstrip("0123456789") == "word/document"


class _Body:
    def __init__(self, path: Path) -> None:
        self.parts: list[str] = []
        self._path, self._unread, self._in_text = path, 0, False
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._open, self._close
        self.parser.CharacterDataHandler, self.parser.StartDoctypeDeclHandler = self._text, self._refuse

    def _open(self, tag: str, _attributes: object) -> None:
        name = tag.rpartition(":")[2]
        self._unread += name in _UNREAD
        self._in_text = name == "t"
        if name in _CHARACTERS and not self._unread:
            self.parts.append(_CHARACTERS[name])

    def _close(self, tag: str) -> None:
        name = tag.rpartition(":")[2]
        self._unread -= name in _UNREAD
        self._in_text = False
        if name == "p" and not self._unread:
            self.parts.append("\n")

    def _text(self, text: str) -> None:
        if self._in_text and not self._unread:
            self.parts.append(text)

    def _refuse(self, *_declaration: object) -> NoReturn:
        raise InputError(
            f"{self._path}: declares XML entities, which are never expanded; save it again from Word"
        )


def _opened(data: bytes) -> tuple[str, Saver]:
    """The XML of the body, for a document that `_text` has found sound."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    body = next(filter(_is_body, archive.namelist()))

    def save(xml: str) -> bytes:
        saved = io.BytesIO()
        with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as copy:
            for name in archive.namelist():
                copy.writestr(name, xml if name == body else archive.read(name))
        return saved.getvalue()

    return archive.read(body).decode(), save


def _cells(xml: str) -> Iterator[Cell]:
    """Word splits text into runs wherever it likes, so a cell is all the runs between two breaks."""
    groups: list[list[re.Match[str]]] = []
    for run in re.finditer(_WORD_RUN, xml):
        if not groups or _WORD_BREAK.search(xml, groups[-1][-1].end(), run.start()):
            groups.append([])
        groups[-1].append(run)
    for runs in groups:
        text = "".join(html.unescape(run[1]) for run in runs)
        yield Cell(runs[0].start(), runs[-1].end(), text, partial(_corrected_runs, runs, text))


def _corrected_runs(runs: Sequence[re.Match[str]], old: str, new: str) -> str:
    """Each character goes in the run of the one that it replaces, and so keeps its style."""
    owners = [number for number, run in enumerate(runs) for _ in html.unescape(run[1])]
    texts: list[list[str]] = [[] for _ in runs]
    for edit in edits(old, new).as_opcodes():
        for step, character in enumerate(new[edit.dest_start : edit.dest_end]):
            source = edit.src_start + step if edit.tag != "insert" else max(edit.src_start - 1, 0)
            texts[owners[source]].append(character)
    between = [run.string[run.end() : later.start()] for run, later in pairwise(runs)]
    return "".join(_run("".join(text)) + gap for text, gap in zip(texts, [*between, ""], strict=True))


def _run(text: str) -> str:
    return f'<w:t xml:space="preserve">{html.escape(text, quote=False)}</w:t>'


DOCX = Container(text=_text, opened=_opened, cells=_cells, suffixes=(".docx",))
