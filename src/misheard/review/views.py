"""What the page is told about a row of the list, and about the place that it shows."""

from dataclasses import asdict
from itertools import chain
from typing import Any

from misheard.formats.corrections.text import offered, suggestion
from misheard.formats.results import places
from misheard.layout import direction, spaces_around
from misheard.records import Result, Seconds
from misheard.review.state import Decisions, Review

View = dict[str, Any]
_READ: Seconds = 6.0
_DRAWN: Seconds = 1.6
_PLAYED: Seconds = 0.8
_SLACK: Seconds = 0.25
_MOST_WORDS = 16


def row_views(review: Review, threshold: float, start: int, count: int) -> list[View]:
    """To the page, a `rank` is a position in its list."""
    ranks = review.results.listed(threshold)[start : start + max(count, 0)]
    return [_row_view(review, rank) | {"rank": position} for position, rank in enumerate(ranks, start)]


def _row_view(review: Review, rank: int) -> View:
    results = review.results
    utterance, place = int(results.utterances[rank]), int(results.places[rank])
    result = results.result(utterance)
    return _place_view(result, place, review.decisions(utterance)) | {
        "utterance": utterance,
        "id": result.id,
    }


def passage_view(review: Review, utterance: int, place: int, threshold: float = 0.5) -> View:
    """The text around a place, with every gap in it, and the stretches of audio to draw and to play."""
    result, decisions = review.results.result(utterance), review.decisions(utterance)
    read = places.around(result, place, _READ, _MOST_WORDS)
    start, end = _own_span(result, place)
    drawn = _span(result, place, _DRAWN)
    spaces = spaces_around([word.word for word in result.words], result.text)
    unread = chain(range(read.first), range(read.stop, len(result.words)))
    return {
        "utterance": utterance,
        "key": review.results.keys[utterance],
        "place": place,
        "rank": review.results.position(review.results.rank_of(utterance, place), threshold),
        "id": result.id,
        "speaker": result.speaker,
        "warnings": result.warnings,
        "direction": direction(result.text),
        "cut": [read.first > 0, read.stop < len(result.words)],
        "places": [
            _place_view(result, one, decisions) | {"phones": _phones(result, one), "space": spaces[one // 2]}
            for one in range(places.gap_place(read.first), places.gap_place(read.stop) + 1)
        ],
        # Words that lie under the drawn audio, though they are typed far from here.
        "elsewhere": [
            _place_view(result, places.word_place(index), decisions)
            for index in places.said_within(result, unread, drawn[0], drawn[1])
        ],
        "spans": {
            "alone": [start, min(end, start + places.LONGEST_EXCERPT)],
            "passage": [read.start, read.end],
            "context": _span(result, place, _PLAYED),
            "drawn": drawn,
        },
    }


def _own_span(result: Result, place: int) -> tuple[Seconds, Seconds]:
    """A wrong word fits only part of what was said there, so it takes in some of the gaps beside it."""
    start, end = places.span_of(result, place)
    if not (places.is_word(place) and places.heard_at(result, place)):
        return start, end
    before, after = places.span_of(result, place - 1), places.span_of(result, place + 1)
    return min(max(before[0], start - _SLACK), start), max(min(after[1], end + _SLACK), end)


def _span(result: Result, place: int, seconds: Seconds) -> list[Seconds]:
    stretch = places.around(result, place, seconds, _MOST_WORDS)
    return [stretch.start, stretch.end]


def _place_view(result: Result, place: int, decisions: Decisions) -> View:
    word = result.words[place // 2] if places.is_word(place) else None
    gap = None if word else places.omission_at(result, place)
    timed = word or gap
    return {
        "place": place,
        "written": places.written_at(result, place),
        "confidence": word.confidence if word else gap and 1 - gap.probability,
        "start": timed and timed.start,
        "end": timed and timed.end,
        "heard": timed and timed.heard,
        "unclear": bool(word and word.unclear),
        "kind": gap and gap.kind,
        "suggestion": suggestion(result, place) if timed else None,
        "alternatives": [asdict(one) for one in offered(result, place)],
        "decision": decisions.get(place),
    }


def _phones(result: Result, place: int) -> list[View]:
    return [asdict(phone) for phone in result.words[place // 2].phones] if places.is_word(place) else []
