"""Any corpus as utterances, its layout told by content."""

from pathlib import Path

from misheard.corpus.hints import NO_HINTS, Hints
from misheard.files import unreadable
from misheard.formats.jsonl import read_manifest
from misheard.records import Failure, Utterance


def read_corpus(path: str | Path, hints: Hints = NO_HINTS) -> list[Utterance | Failure]:
    """The utterances in order, with a Failure in place of each that cannot be used."""
    return read_manifest(Path(path))


def is_corpus(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(256)
    except OSError as error:
        raise unreadable(path, error) from None
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] == b"{"


def read_source(path: Path, hints: Hints = NO_HINTS) -> list[Utterance | Failure]:
    """A corpus, or one recording as a corpus without text."""
    return read_corpus(path, hints) if is_corpus(path) else [Utterance(id=path.stem, audio=path)]
