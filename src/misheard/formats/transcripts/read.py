"""One recording's transcript from any file, and the table of formats that tells which it is in."""

from pathlib import Path

from misheard.errors import InputError
from misheard.formats.hints import Hints
from misheard.formats.syntax.xml_tree import declared_encoding
from misheard.formats.transcripts import (
    ass,
    audacity,
    chat,
    ctm,
    docx,
    eaf,
    epub,
    markdown,
    plain,
    recognisers,
    rtf,
    scc,
    stm,
    subtitles,
    textgrid,
    timed_table,
    ttml,
    unread,
    web_page,
    whisper,
)
from misheard.formats.transcripts.format import Container, Format, TranscriptFile, uncoloured, undressed
from misheard.formats.transcripts.passages import assemble, on_channel
from misheard.formats.transcripts.speakers import with_speakers
from misheard.io.files import DETECT, decode_text, read_unpacked
from misheard.io.urls import as_path
from misheard.limits import MOST_TRANSCRIPT_BYTES, check_text_length
from misheard.records import Transcript

# They are asked in this order, so those with the clearest marks come first. Plain text takes what is left.
FORMATS: tuple[Format | Container, ...] = (
    epub.EPUB,
    docx.DOCX,
    rtf.RTF,
    textgrid.TEXTGRID,
    recognisers.RECOGNISERS,
    ttml.TTML,
    eaf.EAF,
    unread.OTHER_STRUCTURES,
    web_page.HTML,
    ass.ASS,
    scc.SCC,
    chat.CHAT,
    subtitles.SUBTITLES,
    whisper.PRINTED,
    timed_table.TIMED_TABLE,
    audacity.LABELS,
    ctm.CTM,
    stm.STM,
    markdown.MARKDOWN,
    plain.PLAIN,
)
TEXT_FORMATS = [one for one in FORMATS if isinstance(one, Format)]

_NEVER_EMPTY = (
    *(".json", ".textgrid", ".vtt", ".docx", ".epub", ".rtf", ".ttml", ".dfxp"),
    *(".eaf", ".ass", ".ssa", ".scc", ".cha", ".html", ".csv", ".tsv"),
)


def read_transcript(
    path: str | Path,
    *,
    tier: str | None = None,
    encoding: str | None = None,
    recording: str | None = None,
    channel: int | None = None,
) -> Transcript:
    """Plain text, a document, subtitles, a TextGrid, EAF, CHAT, a table, STM, CTM or a recogniser's output.

    `tier` picks a tier of a TextGrid or EAF, a style of ASS or a language of TTML; `recording` one of the many
    in an STM or CTM file; and `channel` one side of a call, counting from 1.
    """
    return recognised(as_path(path), Hints(tier=tier, encoding=encoding), recording, channel)[0]


def recognised(
    path: Path, hints: Hints, recording: str | None, channel: int | None, keeps_labels: bool = False
) -> tuple[Transcript, Format | Container]:
    """The transcript, and the entry of the table that knows where in the file its text lies.

    keeps_labels: speakers' labels stay in the text.
    """
    text, container = _text(path, hints.encoding)
    file = TranscriptFile(text, path, hints.tier, recording)
    readers = [(one, one.read) for one in TEXT_FORMATS] + [(one, one.fallback) for one in TEXT_FORMATS]
    format, (name, passages) = next((one, parsed) for one, read in readers if read and (parsed := read(file)))
    passages = on_channel(list(map(uncoloured, passages)), channel)
    transcript = assemble(passages if keeps_labels else with_speakers(passages), name)
    check_text_length(transcript.text, path)
    return transcript, container or format


def _text(path: Path, encoding: str | None) -> tuple[str, Container | None]:
    data = read_unpacked(path, MOST_TRANSCRIPT_BYTES)
    for one in FORMATS:
        if isinstance(one, Container) and (text := one.text(data, path)) is not None:
            return text, one
    unread.refuse_other_files(data, path)
    if b'"systeminfo"' in data[:100]:  # whisper.cpp's tokens may hold part of a character
        data = data.decode("utf-8", "replace").encode()
    text = undressed(decode_text(data, path, encoding or declared_encoding(data) or DETECT))
    if not text.strip() and path.suffix.lower() in _NEVER_EMPTY:
        raise InputError(f"{path}: is empty; export or copy it again")
    return text, None
