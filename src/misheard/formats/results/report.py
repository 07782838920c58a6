"""One page to send to someone: the worst doubts and unclear passages, with audio. No script, nothing to load."""

import heapq
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from itertools import groupby
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.results import places
from misheard.formats.results.marks import alternatives_note, is_unclear
from misheard.html_text import doubted_html, figure, kind_note, missing_html, unclear_html
from misheard.layout import direction, joined, spaces_around
from misheard.records import Failure, Result, Seconds

MOST_DOUBTS = 500
MOST_UNCLEAR = 50
_MOST_NOTES = 50
_MOST_UNCLEAR_WORDS = 30
_HEARD_AROUND: Seconds = 1.5
_READ_AROUND: Seconds = 4.0
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; media-src data:"


@dataclass(frozen=True)
class Doubt:
    result: Result
    place: int
    confidence: float

    def excerpt(self) -> places.Stretch:
        return places.around(self.result, self.place, _HEARD_AROUND, 8)


@dataclass(frozen=True)
class Unclear:
    """A run of unclear words, by their indices."""

    result: Result
    words: range

    def excerpt(self) -> places.Stretch:
        """A long run is given by its opening."""
        shown = self.words[:_MOST_UNCLEAR_WORDS]
        each = [places.around(self.result, places.word_place(index), _HEARD_AROUND / 3, 1) for index in shown]
        start = min(one.start for one in each)
        end = min(max(one.end for one in each), start + places.LONGEST_EXCERPT)
        return places.Stretch(start, end, shown.start, shown.stop)


def runs(indices: Iterable[int]) -> Iterator[range]:
    """Rising indices, joined where they follow each other."""
    for _, group in groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
        run = [index for _, index in group]
        yield range(run[0], run[-1] + 1)


@dataclass
class Totals:
    """`expected` is the number of errors, which only probabilities can give."""

    utterances: int = 0
    words: int = 0
    doubts: int = 0
    expected: float | None = 0.0
    notes: list[str] = field(default_factory=list)
    unclear: int = 0


def report_lines(outcomes: Iterable[Result | Failure], threshold: float) -> Iterator[str]:
    totals = Totals()
    longest: list[Unclear] = []

    def doubts() -> Iterator[Doubt]:
        for outcome in outcomes:
            if isinstance(outcome, Failure):
                totals.notes.append(outcome.error)
                continue
            found = places.confidences(outcome)
            totals.utterances += 1
            totals.words += sum(map(places.is_word, found))
            totals.notes += [f"{outcome.id}: {warning}" for warning in outcome.warnings]
            risk = len(found) - sum(found.values())
            totals.expected = None if outcome.measure or totals.expected is None else totals.expected + risk
            unclear = [index for index, word in enumerate(outcome.words) if is_unclear(word, threshold)]
            totals.unclear += len(unclear)
            longest.extend(Unclear(outcome, run) for run in runs(unclear))
            longest[:] = heapq.nlargest(MOST_UNCLEAR, longest, key=lambda one: len(one.words))
            for place, confidence in sorted(found.items()):
                if confidence < threshold:
                    totals.doubts += 1
                    yield Doubt(outcome, place, confidence)

    worst = heapq.nsmallest(MOST_DOUBTS, doubts(), key=lambda doubt: doubt.confidence)
    yield from page_lines(worst, longest, totals, threshold, places.audio_of)


def page_lines(
    worst: Sequence[Doubt],
    unclear: Sequence[Unclear],
    totals: Totals,
    threshold: float,
    audio_of: Callable[[Result], Path],
) -> Iterator[str]:
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    yield (
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>misheard report</title>\n<style>{style}</style>\n<main><h1>Words to listen to</h1>"
    )
    counts = {
        "utterances": totals.utterances,
        "words": totals.words,
        f"doubts below {threshold:g}": totals.doubts,
    } | ({"unclear words": totals.unclear} if totals.unclear else {})
    shown = {name: f"{count:,}" for name, count in counts.items()}
    if totals.expected is not None:
        shown["errors expected"] = f"{totals.expected:,.1f}"
    yield f"<dl>{''.join(f'<div><dt>{name}</dt><dd>{value}</dd></div>' for name, value in shown.items())}</dl>"
    if totals.doubts > len(worst):
        yield f"<p>These are the worst {len(worst)}. <code>misheard review</code> shows them all.</p>"
    yield "<ol>\n" if worst else "<p>Nothing is in doubt.</p><ol>"
    players = _players([*worst, *unclear], audio_of)
    yield from map(_doubt_item, worst, players)
    yield "</ol>"
    if unclear:
        is_all = sum(len(one.words) for one in unclear) == totals.unclear
        yield (
            "<h2>Unclear words</h2><p>The audio here is too poor for a wrong word to have been caught. "
            f"{'The longest passages come first' if is_all else f'These are the longest {len(unclear)} passages'}."
            "</p><ol>\n"
        )
        yield from map(_unclear_item, unclear, players[len(worst) :])
        yield "</ol>"
    if notes := totals.notes:
        more = [f"and {len(notes) - _MOST_NOTES:,} more"] * (len(notes) > _MOST_NOTES)
        listed = "".join(f"<li>{escape(note)}</li>" for note in notes[:_MOST_NOTES] + more)
        yield f"<h2>Failures and warnings</h2><ul>{listed}</ul>"
    yield "<footer>Made by misheard. The worst doubts come first.</footer></main></html>\n"


def _players(doubts: Sequence[Doubt | Unclear], audio_of: Callable[[Result], Path]) -> list[str]:
    """Made recording by recording, so that each is decoded once."""
    from misheard.audio.excerpts import Excerpts, as_mp3

    excerpts, players = Excerpts(), [""] * len(doubts)
    for index, doubt in sorted(enumerate(doubts), key=lambda pair: pair[1].result.audio_filepath or ""):
        clip = doubt.excerpt()
        try:
            samples = excerpts.read(
                audio_of(doubt.result), clip.start, clip.end, doubt.result.channel, doubt.result.track
            )
        except InputError as error:
            players[index] = f'<p class="silent">No audio. {escape(str(error))}</p>'
        else:
            source = f"data:audio/mpeg;base64,{b64encode(as_mp3(samples)).decode()}"
            players[index] = f'<audio controls preload="none" src="{source}"></audio>'
    return players


def _doubt_item(doubt: Doubt, player: str) -> str:
    result, place = doubt.result, doubt.place
    read, heard = places.around(result, place, _READ_AROUND, 12), places.heard_at(result, place)
    if places.is_word(place):
        word = result.words[place // 2]
        mark = doubted_html(word.word)
        remark = (
            f"Heard <q><bdi>{escape(heard)}</bdi></q>"
            if heard
            else "Not said"
            if word.start is None
            else "Doubted"
        )
        others = alternatives_note(word)
    else:
        gap = places.omission_at(result, place)
        mark, remark = missing_html(heard), "Left out" + escape(kind_note(gap.kind if gap else None))
        others = ""
    text = _in_context(result, mark, range(place // 2, (place + 1) // 2), range(read.first, read.stop))
    chance = f"{result.measure or 'chance that the text is right'} {figure(doubt.confidence, result.measure)}"
    return _item(result, place, text, remark, chance + f" · alternatives: {others}" * bool(others), player)


def _unclear_item(unclear: Unclear, player: str) -> str:
    result, shown, count = unclear.result, unclear.excerpt(), len(unclear.words)
    words = [word.word for word in result.words[shown.first : shown.stop]]
    mark = unclear_html(joined(words, _spaces(result)[shown.first :]))
    first, stop = max(shown.first - 3, 0), shown.stop + 3 * (shown.stop == unclear.words.stop)
    text = _in_context(
        result, mark, range(shown.first, shown.stop), range(first, min(stop, len(result.words)))
    )
    detail = f"{count:,} word{'s' * (count > 1)} could not be checked"
    return _item(result, places.word_place(shown.first), text, "Unclear", detail, player)


def _in_context(result: Result, mark: str, marked: range, shown: range) -> str:
    """The `shown` words as HTML, with `mark` in place of the `marked` ones."""
    before, after = range(shown.start, marked.start), range(marked.stop, shown.stop)
    parts = [*(escape(result.words[index].word) for index in before), mark]
    parts += [escape(result.words[index].word) for index in after]
    spaces = _spaces(result)
    text = joined(parts, (spaces[index] for index in (*before, marked.start, *after)))
    return "… " * (shown.start > 0) + text + " …" * (shown.stop < len(result.words))


def _spaces(result: Result) -> list[str]:
    return spaces_around([word.word for word in result.words], result.text)


def _item(result: Result, place: int, text: str, remark: str, detail: str, player: str) -> str:
    """`text`, `remark` and `player` are HTML."""
    minutes, tenths = divmod(round(places.span_of(result, place)[0] * 10), 600)
    where = " · ".join(filter(None, [result.id, result.speaker, f"{minutes}:{tenths / 10:04.1f}"]))
    return (
        f'<li><p class="where">{escape(where)}</p><p class="text" dir="{direction(result.text)}">{text}</p>'
        f'<div class="foot"><p><b>{remark}</b> <span>{escape(detail)}</span></p>{player}</div></li>\n'
    )
