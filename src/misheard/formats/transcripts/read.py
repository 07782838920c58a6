"""One recording's transcript from any file, and the table of formats that tells which it is in."""

import re
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.hints import Hints
from misheard.formats.transcripts import (
    audacity,
    ctm,
    docx,
    plain,
    recognisers,
    stm,
    subtitles,
    textgrid,
    timed_table,
    whisper,
)
from misheard.formats.transcripts.format import Container, Format, TranscriptFile, undressed
from misheard.formats.transcripts.passages import assemble, on_channel
from misheard.io.files import DETECT, decode_text, read_unpacked
from misheard.io.urls import as_path
from misheard.limits import MOST_TRANSCRIPT_BYTES, check_text_length
from misheard.records import Transcript

# They are asked in this order, so those with the clearest marks come first. Plain text takes what is left.
FORMATS: tuple[Format | Container, ...] = (
    docx.DOCX,
    textgrid.TEXTGRID,
    recognisers.RECOGNISERS,
    subtitles.SUBTITLES,
    whisper.PRINTED,
    timed_table.TIMED_TABLE,
    audacity.LABELS,
    ctm.CTM,
    stm.STM,
    plain.PLAIN,
)
TEXT_FORMATS = [one for one in FORMATS if isinstance(one, Format)]

# Taken as plain text, these would give a page of wrong words.
_UNREAD = {
    "a PDF; save it as .docx or plain text": rb"%PDF-",
    "rich text; save it as .docx or plain text": rb"\{\\rtf",
    "an old or locked Word document; save it as .docx": rb"\xd0\xcf\x11\xe0",
    "a binary TextGrid; save it from Praat as a text file": rb"ooBinaryFile",
    "a recording; name the audio first and its transcript second": rb"(?s)RIFF....WAVE|fLaC|OggS\0|ID3[\2-\4]",
    "XML or HTML; export it as SRT, WebVTT, a TextGrid or plain text": rb"(?i)<(?:\?xml|!doctype|html|tt\s|sami>)",
    "a kind of subtitles that misheard does not read; export it as SRT or WebVTT": (
        rb"\[Script Info\]|Scenarist_SCC|\{\d+\}\{\d+\}"
    ),
}
_NEVER_EMPTY = (".json", ".textgrid", ".vtt", ".docx")


def read_transcript(
    path: str | Path,
    *,
    tier: str | None = None,
    encoding: str | None = None,
    recording: str | None = None,
    channel: int | None = None,
) -> Transcript:
    """Plain text, a Word document, subtitles, a TextGrid, a table, STM, CTM or a recogniser's output.

    `tier` picks a TextGrid's tier, `recording` one of the many in an STM or CTM file, and `channel` one side
    of a call, counting from 1.
    """
    return recognised(as_path(path), Hints(tier=tier, encoding=encoding), recording, channel)[0]


def recognised(
    path: Path, hints: Hints, recording: str | None, channel: int | None
) -> tuple[Transcript, Format | Container]:
    """The transcript, and the entry of the table that knows where in the file its text lies."""
    text, container = _text(path, hints.encoding)
    file = TranscriptFile(text, path, hints.tier, recording)
    readers = [(one, one.read) for one in TEXT_FORMATS] + [(one, one.fallback) for one in TEXT_FORMATS]
    format, (name, passages) = next((one, parsed) for one, read in readers if read and (parsed := read(file)))
    transcript = assemble(on_channel(passages, channel), name)
    check_text_length(transcript.text, path)
    return transcript, container or format


def _text(path: Path, encoding: str | None) -> tuple[str, Container | None]:
    data = read_unpacked(path, MOST_TRANSCRIPT_BYTES)
    for one in FORMATS:
        if isinstance(one, Container) and (text := one.text(data, path)) is not None:
            return text, one
    _refuse_unread_formats(data, path)
    if b'"systeminfo"' in data[:100]:  # whisper.cpp's tokens may hold part of a character
        data = data.decode("utf-8", "replace").encode()
    text = undressed(decode_text(data, path, encoding or DETECT))
    if not text.strip() and path.suffix.lower() in _NEVER_EMPTY:
        raise InputError(f"{path}: is empty; export or copy it again")
    return text, None


def _refuse_unread_formats(data: bytes, path: Path) -> None:
    head = data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    for description, mark in _UNREAD.items():
        if re.match(mark, head) or re.match(mark, head.replace(b"\0", b"")):
            raise InputError(f"{path}: is {description}")
