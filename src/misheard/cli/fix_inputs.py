"""What `fix` is given, as a corpus whose utterances may have several texts."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from misheard.cli.verify_inputs import utterances_to_verify, with_texts
from misheard.formats.corpora.layout import Item, distinct
from misheard.formats.corpora.listing import Listing
from misheard.formats.hints import Hints
from misheard.records import Texts, Utterance


def utterances_to_fix(
    source: Path, transcripts: Sequence[Path], text: str | None, hints: Hints, channel: int | None
) -> Listing:
    """Each one's `text` is the one that is corrected. Several files go by their names, as authors do."""
    if not transcripts and text is None:
        return with_texts(source, hints, _with_first_text)
    paths: Sequence[Path | None] = transcripts if transcripts else (None,)
    each = [
        item
        for path in paths
        for item in utterances_to_verify(source, path, text, None, hints, channel)
        if isinstance(item, Utterance)
    ]
    if len(each) == 1:
        return Listing.of(each)
    names = distinct([path.name for path in transcripts], list(map(str, transcripts)))
    texts = Texts(transcripts=tuple(one.document for one in each if one.document), authors=tuple(names))
    return Listing.of([replace(each[0], texts=texts)])


def _with_first_text(item: Item) -> Item:
    if isinstance(item, Utterance) and item.texts:
        return replace(item, text=next((one.text for one in item.texts.transcripts), ""))
    return item
