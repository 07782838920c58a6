"""Lhotse's supervisions, with word and phone alignments whose scores are our confidences."""

from collections.abc import Iterable, Iterator
from typing import Any

from misheard.formats.jsonl import json_line
from misheard.formats.results.marks import end_of, placed, recording_names
from misheard.records import Failure, Result


def supervision_lines(outcomes: Iterable[Result | Failure], _threshold: float) -> Iterator[str]:
    """A failure has no times, and so no supervision."""
    results = [outcome for outcome in outcomes if isinstance(outcome, Result)]
    for name, result in zip(recording_names(results), results, strict=True):
        start = result.offset or 0.0
        supervision = {
            "id": result.id or name,
            "recording_id": name,
            "start": start,
            "duration": round(end_of(result) - start, 6),
            "channel": (result.channel or 1) - 1,
            "text": result.text,
            "speaker": result.speaker,
            "custom": {"confidence": result.confidence, "accepted": result.accepted},
            "alignment": _alignment(result),
        }
        yield json_line({key: value for key, value in supervision.items() if value is not None})


def _alignment(result: Result) -> dict[str, list[Any]]:
    words = [
        [word.word, start, round(end - start, 6), word.confidence]
        for word, start, end in placed(result)
        if word.confidence is not None
    ]
    phones = [
        [phone.phone, phone.start, round(phone.end - phone.start, 6), phone.confidence]
        for word in result.words
        for phone in word.phones
        if phone.start is not None and phone.end is not None
    ]
    return {"word": words} | ({"phone": phones} if phones else {})
