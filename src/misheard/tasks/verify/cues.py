"""A transcript's segments, set beside the times of their speech."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from misheard.model import NO_TIMES
from misheard.records import Cue, Seconds, Transcript, Word
from misheard.tasks.verify.retiming import NOTICEABLE, Retiming, fitted_retiming
from misheard.tasks.verify.stray_cues import each_at_its_speech
from misheard.text.language import unbroken_spans
from misheard.text.tokens import Token

_SUBTITLES = ("srt", "vtt", "ass", "ttml", "scc")


def token_cues(transcript: Transcript, tokens: Sequence[Token]) -> list[Cue]:
    """They count the tokens, which may be single characters."""
    items = [*(start for start, _ in unbroken_spans(transcript.text)), len(transcript.text)]
    starts = [token.start for token in tokens]
    return [
        replace(cue, first=bisect_left(starts, items[cue.first]), stop=bisect_left(starts, items[cue.stop]))
        for cue in transcript.cues
    ]


def timed_segments(transcript: Transcript, tokens: Sequence[Token], words: Sequence[Word]) -> tuple[Cue, ...]:
    """There is a word for each token."""
    return _with_lateness(token_cues(transcript, tokens), words)


def _with_lateness(cues: Iterable[Cue], words: Sequence[Word]) -> tuple[Cue, ...]:
    return tuple(replace(cue, late=_lateness(cue, words[cue.first : cue.stop])) for cue in cues)


def _lateness(cue: Cue, words: Sequence[Word]) -> Seconds | None:
    """A cue that opens before its speech is early only as far as it also closes before the speech ends."""
    said = [
        (word.start, word.end)
        for word in words
        if word.start is not None and word.end is not None and (word.confidence or 0) >= 0.5
    ]
    if not said or cue.start is None:
        return None
    opens = cue.start - said[0][0]
    closes = 0.0 if cue.end is None else cue.end - said[-1][1]
    return round(max(opens, min(closes, 0.0)), 3)


def checked_timing(
    transcript: Transcript, segments: tuple[Cue, ...], words: Sequence[Word], retime: bool, each: bool = False
) -> tuple[tuple[Cue, ...], list[str]]:
    """The segments, with better times if `retime`, and the warnings about their times.

    each: cues that are off by themselves are moved too.
    """
    if retime and all(cue.start is None for cue in segments):
        return segments, [NO_TIMES]
    retiming = _retiming(segments, words) if retime or transcript.format in _SUBTITLES else None
    if retime and each:
        moved = _moved_together(segments, retiming, words) if retiming else segments
        placed, count = each_at_its_speech(moved, words)
        told = [f"{_fault(retiming)}; they were retimed"] if retiming else []
        told += [
            f"{count} of {len(placed)} cues {'was' if count == 1 else 'were'} moved to the speech"
        ] * bool(count)
        return _with_lateness(placed, words), told
    if retiming is None:
        unmoved = ["no offset or drift was found in the times, so --retime changed nothing"] * retime
        return segments, [*unmoved, *timing_warnings(transcript, segments)]
    if not retime:
        return segments, [f"{_fault(retiming)}; add --retime -o FILE.srt to write them retimed"]
    segments = _moved_together(segments, retiming, words)
    return segments, [f"{_fault(retiming)}; they were retimed", *timing_warnings(transcript, segments)]


def _moved_together(segments: Sequence[Cue], retiming: Retiming, words: Sequence[Word]) -> tuple[Cue, ...]:
    moved = (replace(cue, start=retiming(cue.start), end=retiming(cue.end)) for cue in segments)
    return _with_lateness(moved, words)


def _retiming(segments: Sequence[Cue], words: Sequence[Word]) -> Retiming | None:
    """Subtitles that open early and close late on purpose are not off, however evenly they do it."""
    openings: dict[Seconds, Seconds] = {}
    for cue in segments:
        first = next((word for word in words[cue.first : cue.stop] if word.confidence is not None), None)
        if first and first.start is not None and cue.start is not None and (first.confidence or 0) >= 0.5:
            openings.setdefault(cue.start, first.start)
    # A few lucky words in the wrong text show nothing.
    if 2 * len(openings) < len({cue.start for cue in segments if cue.late is not None}):
        return None
    retiming = fitted_retiming(list(openings), list(openings.values()))
    if retiming and retiming.rate == 1 and not median(cue.late for cue in segments if cue.late is not None):
        return None
    return retiming


def _fault(retiming: Retiming) -> str:
    offset = f"{abs(retiming.shift):.1f} s {'early' if retiming.shift > 0 else 'late'}"
    if retiming.rate == 1:
        return f"the subtitles are all {offset}, a constant offset"
    pace = (
        f"{abs(1 - 1 / retiming.rate) * 60:.2g} s {'earlier' if retiming.rate > 1 else 'later'} each minute"
    )
    start = f" from {offset} at the start" * (abs(retiming.shift) > NOTICEABLE)
    rates = retiming.frame_rates
    cause = f", as if timed for {rates[0]} frames a second and played at {rates[1]}" if rates else ""
    return f"the subtitles drift {pace}{start}{cause}"


def timing_warnings(transcript: Transcript, segments: Sequence[Cue]) -> Iterator[str]:
    if transcript.format not in _SUBTITLES:
        return
    for name, sign in (("late", 1), ("early", -1)):
        off = [(sign * cue.late, cue.start) for cue in segments if cue.late and sign * cue.late > NOTICEABLE]
        if off:
            most, start = max(off)
            yield (
                f"{len(off)} of {len(segments)} subtitles {'is' if len(off) == 1 else 'are'} {name}, "
                f"typically by {median(seconds for seconds, _ in off):.1f} s "
                f"and at most by {most:.1f} s (the one at {start:.1f} s)"
            )
