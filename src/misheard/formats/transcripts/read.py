"""One recording's transcript from any file, its format told by content."""

import re
from collections.abc import Sequence
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.syntax.json_values import looks_like_json
from misheard.formats.transcripts.audacity import label_passages
from misheard.formats.transcripts.docx import ZIP_MARK, docx_text
from misheard.formats.transcripts.nist_transcript import ctm_passages, nist_format, stm_passages
from misheard.formats.transcripts.passages import Passage, assemble, on_channel
from misheard.formats.transcripts.recognisers import recogniser_passages
from misheard.formats.transcripts.subtitles import subtitle_format, subtitle_passages
from misheard.formats.transcripts.textgrid import is_textgrid, textgrid_passages
from misheard.formats.transcripts.timed_table import table_passages
from misheard.formats.transcripts.turns import turn_passages
from misheard.formats.transcripts.whisper import printed_passages
from misheard.io.files import DETECT, decode_text, read_unpacked, without_wrapping
from misheard.io.urls import as_path
from misheard.limits import MOST_TRANSCRIPT_BYTES, check_text_length
from misheard.records import Transcript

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
_COLOUR = re.compile(r"\x1b\[[\d;]{0,30}m")  # a terminal's, as whisper.cpp prints them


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
    path = as_path(path)
    data = read_unpacked(path, MOST_TRANSCRIPT_BYTES)
    if data.startswith(ZIP_MARK):
        text = docx_text(data, path)
    else:
        _refuse_unread_formats(data, path)
        if b'"systeminfo"' in data[:100]:  # whisper.cpp's tokens may hold part of a character
            data = data.decode("utf-8", "replace").encode()
        text = _COLOUR.sub("", without_wrapping(decode_text(data, path, encoding or DETECT)))
        if not text.strip() and path.suffix.lower() in _NEVER_EMPTY:
            raise InputError(f"{path}: is empty; export or copy it again")
    format, passages = _passages(text, path, tier, recording)
    transcript = assemble(on_channel(passages, channel), format)
    check_text_length(transcript.text, path)
    return transcript


def _refuse_unread_formats(data: bytes, path: Path) -> None:
    head = data[:200].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    for description, mark in _UNREAD.items():
        if re.match(mark, head) or re.match(mark, head.replace(b"\0", b"")):
            raise InputError(f"{path}: is {description}")


def _passages(
    text: str, path: Path, tier: str | None, recording: str | None
) -> tuple[str, Sequence[Passage]]:
    if is_textgrid(text):
        return "textgrid", textgrid_passages(text, path, tier)
    if looks_like_json(text):
        return recogniser_passages(text, path)
    if format := subtitle_format(text):
        return format, subtitle_passages(text, path, format)
    if (printed := printed_passages(text)) is not None:
        return "whisper", printed
    if (rows := table_passages(text, path)) is not None:
        return "table", rows
    if (labels := label_passages(text, path)) is not None:
        return "labels", labels
    if format := nist_format(text, path.suffix):
        return format, (ctm_passages if format == "ctm" else stm_passages)(text, path, recording)
    if path.suffix.lower() in (".srt", ".vtt") and re.search(r"\d\d:\d\d", text):
        return "srt", subtitle_passages(text, path, "srt") or [Passage(text)]
    if path.suffix.lower() in (".csv", ".tsv") and "\n" in text.strip():
        raise InputError(
            f"{path}: is a table without columns called start and text; name them so, give it alone if it is "
            "a corpus, or name it .txt if it is plain text"
        )
    check_text_length(text, path)
    return "text", turn_passages(text) or [Passage(text)]
