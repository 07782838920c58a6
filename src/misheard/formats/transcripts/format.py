"""What a transcript format gives to the table in `read`."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from misheard.formats.syntax.cells import Cell, Saver
from misheard.formats.transcripts.passages import Passage
from misheard.io.files import without_wrapping
from misheard.records import Failure, Result

_COLOUR = re.compile(r"\x1b\[[\d;]{0,30}m")  # a terminal's, as whisper.cpp prints them

Parsed = tuple[str, Sequence[Passage]]
"""The name that `Transcript.format` gets, and what is said."""
RecordingWriter = Callable[[Sequence[Result], float], Iterable[str]]
CorpusWriter = Callable[[Iterable[Result | Failure], float], Iterable[str]]
"""A writer gets the results and the threshold of doubt, and gives lines with their endings."""


@dataclass(frozen=True)
class TranscriptFile:
    """`tier` and `recording` are those of `read_transcript`."""

    text: str
    path: Path
    tier: str | None
    recording: str | None


@dataclass(frozen=True, kw_only=True)
class Format:
    """read: gives None unless the content is in this format.
    fallback: is asked in the same way once every `read` has given None, and may go by the file's name.
    cells: the parts of the file that may hold the text. Without them it cannot be corrected in place.
    timing: finds the cues' times, for --retime. Each named group is a clock time or seconds, and `end` ends a cue.
    suffixes: in lower case, of the files that are taken for a recording's text in a corpus's folder.
    recording_writers, corpus_writers: by suffix, for files that hold one recording's results, or many's.
    """

    read: Callable[[TranscriptFile], Parsed | None] | None = None
    fallback: Callable[[TranscriptFile], Parsed | None] | None = None
    cells: Callable[[str], Iterable[Cell]] | None = None
    timing: re.Pattern[str] | None = None
    suffixes: tuple[str, ...] = ()
    recording_writers: Mapping[str, RecordingWriter] = field(default_factory=dict)
    corpus_writers: Mapping[str, CorpusWriter] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Container:
    """A file that is not text but holds one, which may be in any Format.

    text: gives None unless the bytes are such a file.
    opened: the markup that `cells` cuts up, and the way from that back to bytes. Without it the file cannot
    be corrected in place.
    """

    text: Callable[[bytes, Path], str | None]
    opened: Callable[[bytes], tuple[str, Saver]] | None = None
    cells: Callable[[str], Iterable[Cell]] | None = None
    suffixes: tuple[str, ...]


def undressed(text: str) -> str:
    """Without what a chat or a terminal put around it."""
    return _COLOUR.sub("", without_wrapping(text))


def uncoloured(passage: Passage) -> Passage:
    """For a terminal's colours that JSON's escapes or a document hid from `undressed`."""
    return replace(passage, text=_COLOUR.sub("", passage.text)) if "\x1b" in passage.text else passage
