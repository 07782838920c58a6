"""Plain text, which is whatever no other format claims."""

from functools import partial

from misheard.formats.syntax.cells import line_cells
from misheard.formats.transcripts.format import Format, Parsed, TranscriptFile
from misheard.formats.transcripts.headings import turns
from misheard.limits import check_text_length


def _read(file: TranscriptFile) -> Parsed:
    check_text_length(file.text, file.path)
    return "text", turns(file.text)


PLAIN = Format(fallback=_read, cells=partial(line_cells, opening=""), suffixes=(".lab", ".txt"))
