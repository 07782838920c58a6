"""One page to send to someone: the worst doubts, each with its audio. It has no script and loads nothing."""

import heapq
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.results import places
from misheard.html_text import doubted_html, figure, missing_html
from misheard.records import Failure, Result, Seconds

MOST_DOUBTS = 500
_MOST_NOTES = 50
_HEARD_AROUND: Seconds = 1.5
_READ_AROUND: Seconds = 4.0
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; media-src data:"


@dataclass(frozen=True)
class Doubt:
    result: Result
    place: int
    confidence: float


@dataclass
class Totals:
    """`expected` is the number of errors, which only probabilities can give."""

    utterances: int = 0
    words: int = 0
    doubts: int = 0
    expected: float | None = 0.0
    notes: list[str] = field(default_factory=list)


def report_lines(outcomes: Iterable[Result | Failure], threshold: float) -> Iterator[str]:
    totals = Totals()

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
            for place, confidence in sorted(found.items()):
                if confidence < threshold:
                    totals.doubts += 1
                    yield Doubt(outcome, place, confidence)

    worst = heapq.nsmallest(MOST_DOUBTS, doubts(), key=lambda doubt: doubt.confidence)
    yield from page_lines(worst, totals, threshold, places.audio_of)


def page_lines(
    worst: Sequence[Doubt], totals: Totals, threshold: float, audio_of: Callable[[Result], Path]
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
    }
    shown = {name: f"{count:,}" for name, count in counts.items()}
    if totals.expected is not None:
        shown["errors expected"] = f"{totals.expected:,.1f}"
    yield f"<dl>{''.join(f'<div><dt>{name}</dt><dd>{value}</dd></div>' for name, value in shown.items())}</dl>"
    if totals.doubts > len(worst):
        yield f"<p>These are the worst {len(worst)}. <code>misheard review</code> shows them all.</p>"
    yield "<ol>\n" if worst else "<p>Nothing is in doubt.</p><ol>"
    yield from map(_item, worst, _players(worst, audio_of))
    yield "</ol>"
    if notes := totals.notes:
        more = [f"and {len(notes) - _MOST_NOTES:,} more"] * (len(notes) > _MOST_NOTES)
        listed = "".join(f"<li>{escape(note)}</li>" for note in notes[:_MOST_NOTES] + more)
        yield f"<h2>Failures and warnings</h2><ul>{listed}</ul>"
    yield "<footer>Made by misheard. The worst doubts come first.</footer></main></html>\n"


def _players(doubts: Sequence[Doubt], audio_of: Callable[[Result], Path]) -> list[str]:
    """Made recording by recording, so that each is decoded once."""
    from misheard.audio.excerpts import Excerpts, as_mp3

    excerpts, players = Excerpts(), [""] * len(doubts)
    for index, doubt in sorted(enumerate(doubts), key=lambda pair: pair[1].result.audio_filepath or ""):
        clip = places.around(doubt.result, doubt.place, _HEARD_AROUND, 8)
        try:
            samples = excerpts.read(audio_of(doubt.result), clip.start, clip.end, doubt.result.channel)
        except InputError as error:
            players[index] = f'<p class="silent">No audio. {escape(str(error))}</p>'
        else:
            source = f"data:audio/mpeg;base64,{b64encode(as_mp3(samples)).decode()}"
            players[index] = f'<audio controls preload="none" src="{source}"></audio>'
    return players


def _item(doubt: Doubt, player: str) -> str:
    result, place = doubt.result, doubt.place
    read, heard = places.around(result, place, _READ_AROUND, 12), places.heard_at(result, place)
    before = [escape(word.word) for word in result.words[read.first : place // 2]]
    after = [escape(word.word) for word in result.words[(place + 1) // 2 : read.stop]]
    if places.is_word(place):
        word = result.words[place // 2]
        mark = doubted_html(word.word)
        remark = f"Heard <q>{escape(heard)}</q>" if heard else "Not said" if word.start is None else "Doubted"
    else:
        mark, remark = missing_html(heard), "Left out"
    text = " ".join([*"…"[: read.first > 0], *before, mark, *after, *"…"[: read.stop < len(result.words)]])
    minutes, tenths = divmod(round(places.span_of(result, place)[0] * 10), 600)
    where = " · ".join(filter(None, [result.id, result.speaker, f"{minutes}:{tenths / 10:04.1f}"]))
    chance = f"{result.measure or 'chance that the text is right'} {figure(doubt.confidence, result.measure)}"
    return (
        f'<li><p class="where">{escape(where)}</p><p class="text" dir="auto">{text}</p>'
        f'<div class="foot"><p><b>{remark}</b> <span>{escape(chance)}</span></p>{player}</div></li>\n'
    )
