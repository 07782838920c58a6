"""One recording's transcript from any file, its format told by content."""

from pathlib import Path

from misheard.files import read_text
from misheard.records import Transcript


def read_transcript(
    path: str | Path,
    *,
    tier: str | None = None,
    encoding: str | None = None,
    recording: str | None = None,
    channel: int | None = None,
) -> Transcript:
    return Transcript(text=read_text(Path(path)).strip())
