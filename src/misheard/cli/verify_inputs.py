"""What `verify` is given, as a corpus. One recording is the smallest."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from misheard.errors import InputError, UsageError
from misheard.formats.corpora.layout import Item
from misheard.formats.corpora.listing import Listing, list_corpus
from misheard.formats.corpora.read import is_corpus
from misheard.formats.hints import NO_HINTS, Hints
from misheard.formats.transcripts.read import read_transcript
from misheard.io.urls import Url
from misheard.records import Failure, Utterance

_MERGE = '; or, to merge its "texts", run `misheard fix`'


def utterances_to_verify(
    source: Path,
    transcript: Path | None,
    text: str | None,
    phones: str | None,
    hints: Hints = NO_HINTS,
    channel: int | None = None,
) -> Listing:
    """`source` is a recording if a text comes with it, and otherwise a corpus."""
    if transcript and text is not None:
        raise UsageError("there is both a transcript file and --text; give one of them")
    if not transcript and text is None:
        if phones is not None:
            raise UsageError('--phones is for one recording; in a manifest, give each line its "phones"')
        return with_texts(source, hints)
    utterance = Utterance(id=source.stem, audio=source, text=text, phones=phones)
    if not transcript:
        return Listing.of([utterance])
    if _is_a_sentence(transcript):
        raise InputError(f"{transcript}: no such file; to give the words themselves, put --text before them")
    document = read_transcript(
        transcript, tier=hints.tier, encoding=hints.encoding, recording=source.stem, channel=channel
    )
    utterance = replace(utterance, document_path=str(transcript.absolute()) if transcript.is_file() else None)
    return Listing.of([replace(utterance, text=document.text, speaker=document.speaker, document=document)])


def _is_a_sentence(path: Path) -> bool:
    has_extension = path.suffix[1:].isalnum()
    return " " in path.name and not (has_extension or isinstance(path, Url) or os.path.lexists(path))


class _NotMerged(Failure):
    """A row that has only `texts`. A stored run knows it by its `repr`, which is that of any row without a text."""

    def __repr__(self) -> str:
        return repr(Failure(id=self.id, error=self.error.removesuffix(_MERGE)))


def with_texts(source: Path, hints: Hints, filled: Callable[[Item], Item] = lambda item: item) -> Listing:
    """A corpus, with a Failure for each utterance that has no text even once it is `filled`."""
    if not (is_corpus(source) or source.is_fifo()):
        raise UsageError(f"{source}: is not a corpus; for a recording, add a transcript or --text")
    listed = list_corpus(source, hints)
    corpus = replace(listed, read=lambda: map(filled, listed))
    if not any(isinstance(item, Utterance) and item.text is not None for item in corpus):
        count = sum(isinstance(item, Utterance) for item in corpus)
        if count > 1:
            merge = _MERGE * any(isinstance(item, Utterance) and item.texts for item in corpus)
            raise InputError(f"{source}: each of its {count:,} recordings {corpus.without_text}{merge}")

    def checked(item: Item) -> Item:
        if isinstance(item, Utterance) and item.text is None:
            error = f"{item.audio}: {corpus.without_text}"
            return (
                _NotMerged(id=item.id, error=error + _MERGE)
                if item.texts
                else Failure(id=item.id, error=error)
            )
        return item

    return replace(corpus, read=lambda: map(checked, corpus))
