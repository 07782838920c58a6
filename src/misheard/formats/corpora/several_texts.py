"""A row's `texts`, which are several transcripts of its recording, and who wrote each."""

import json
from typing import Any

from misheard.errors import InputError
from misheard.formats.syntax.json_values import Fields
from misheard.formats.syntax.names import AUTHOR_NAMES, AUTHORS_NAMES, TEXT_NAMES, TEXTS_NAMES
from misheard.records import Texts, Transcript

_Written = tuple[str, str | None]


def texts_of(row: Fields, own: str | None) -> Texts | None:
    """The row's `own` text comes first. None if there is no other, and no author."""
    if not row.key(*TEXTS_NAMES, *AUTHOR_NAMES):
        return None
    # A table's only column of words is its text, whatever the heading.
    if isinstance(cell := row.get(*TEXTS_NAMES), str) and cell == own:
        if not isinstance(_unquoted(cell), list):
            return Texts(transcripts=(Transcript(text=cell),), authors=(row.label(*AUTHOR_NAMES),))
        return Texts(fault='its "texts" were taken for one text; list them in a .jsonl manifest')
    try:
        written = _listed(row)
    except InputError as error:
        return Texts(fault=str(error))
    if own is not None and (own.strip() or not written):  # an empty one is only the place for the merged text
        # Often it is a copy of one of the others, which should not get two votes.
        at = next((at for at, (text, _) in enumerate(written) if text == own), None)
        author = None if at is None else written.pop(at)[1]
        written.insert(0, (own, author or row.label(*AUTHOR_NAMES)))
    transcripts, authors = (Transcript(text=text) for text, _ in written), (name for _, name in written)
    return Texts(transcripts=tuple(transcripts), authors=tuple(authors)) if written else None


def _listed(row: Fields) -> list[_Written]:
    key, texts = row.key(*TEXTS_NAMES), _unquoted(row.get(*TEXTS_NAMES))
    if not texts:
        return []
    if isinstance(texts, dict):
        texts, authors = list(texts.values()), list(texts)
    else:
        authors = _unquoted(row.get(*AUTHORS_NAMES))
    if not isinstance(texts, list):
        raise InputError(f'"{key}" is not a list; write it like ["one text", "another"]')
    authors = authors or [None] * len(texts)
    if not isinstance(authors, list) or len(authors) != len(texts):
        raise InputError(
            f'"{row.key(*AUTHORS_NAMES)}" does not match the {len(texts)} "{key}"; list one name for each'
        )
    return [_written(key, *pair) for pair in zip(texts, authors, strict=True) if pair[0] is not None]


def _written(key: str | None, text: Any, author: Any) -> _Written:
    if isinstance(text, dict):
        text, author = Fields(text).get(*TEXT_NAMES), Fields(text).label(*AUTHOR_NAMES) or author
    if not isinstance(text, str):
        raise InputError(f'one of "{key}" is not a string; put each text in quotes')
    return text, Fields({"author": author}).label("author")


def _unquoted(value: Any) -> Any:
    """A list may have passed through a table's cell."""
    try:
        return json.loads(value) if isinstance(value, str) else value
    except (ValueError, RecursionError):
        return value
