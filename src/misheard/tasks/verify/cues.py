"""A transcript's segments, set beside the times of their speech."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

from misheard.records import Cue, Seconds, Transcript, Word
from misheard.text.language import unbroken_spans
from misheard.text.tokens import Token

_NOTICEABLE: Seconds = 0.5
_SUBTITLES = ("srt", "vtt")


def timed_segments(transcript: Transcript, tokens: Sequence[Token], words: Sequence[Word]) -> tuple[Cue, ...]:
    """They count the tokens, which may be single characters. There is a word for each token."""
    items = [*(start for start, _ in unbroken_spans(transcript.text)), len(transcript.text)]
    starts = [token.start for token in tokens]
    segments = []
    for cue in transcript.cues:
        first, stop = (bisect_left(starts, items[index]) for index in (cue.first, cue.stop))
        segments.append(replace(cue, first=first, stop=stop, late=_lateness(cue, words[first:stop])))
    return tuple(segments)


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


def timing_warnings(transcript: Transcript, segments: Sequence[Cue]) -> Iterator[str]:
    if transcript.format not in _SUBTITLES:
        return
    for name, sign in (("late", 1), ("early", -1)):
        off = [(sign * cue.late, cue.start) for cue in segments if cue.late and sign * cue.late > _NOTICEABLE]
        if off:
            most, start = max(off)
            yield (
                f"{len(off)} of {len(segments)} subtitles {'is' if len(off) == 1 else 'are'} {name}, "
                f"typically by {median(seconds for seconds, _ in off):.1f} s "
                f"and at most by {most:.1f} s (the one at {start:.1f} s)"
            )
