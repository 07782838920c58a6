"""`verify` over a corpus, of which one recording is the smallest."""

from dataclasses import asdict
from pathlib import Path

from misheard.errors import UsageError
from misheard.files import read_text, unreadable
from misheard.formats.jsonl import read_manifest
from misheard.records import Failure, Result, Utterance
from misheard.tasks.model import Model
from misheard.tasks.options import Options
from misheard.tasks.verify import verify


def utterances_to_verify(
    source: Path, transcript: Path | None, text: str | None, phones: str | None
) -> list[Utterance | Failure]:
    """`source` is a recording if a text comes with it, and otherwise a manifest."""
    if transcript and text is not None:
        raise UsageError("there is both a transcript file and --text; give one of them")
    if not transcript and text is None:
        if phones is not None:
            raise UsageError('--phones is for one recording; in a manifest, give each line its "phones"')
        if not _is_manifest(source):
            raise UsageError(
                f"{source}: is not a JSON Lines manifest; for a recording, add a transcript or --text"
            )
        return read_manifest(source)
    if transcript:
        text = read_text(transcript).strip()
    return [Utterance(id=source.stem, audio=source, text=text, phones=phones)]


def verify_utterance(
    utterance: Utterance, model: Model, options: Options, channel: int | None = None
) -> Result:
    return verify(
        utterance.audio,
        utterance.transcript(),
        model=model,
        offset=utterance.offset,
        duration=utterance.duration,
        channel=channel,
        phones=utterance.phones,
        **asdict(options),
    )


def _is_manifest(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(256)
    except OSError as error:
        raise unreadable(path, error) from None
    return (
        path.suffix.lower() in (".jsonl", ".json")
        or start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] == b"{"
    )
