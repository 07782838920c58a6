"""A transcript's segments, speakers and lateness, attached to its finished result."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from statistics import median

from misheard.records import Cue, Result, Seconds, Transcript, Word

_NOTICEABLE: Seconds = 0.5
_SUBTITLES = ("srt", "vtt")


def with_cues(result: Result, transcript: Transcript) -> Result:
    """`result` is for `transcript.text`. Its segments count its own words, which may be single characters."""
    if not transcript.cues:
        return result
    token_starts = _starts(transcript.text.split())
    word_starts = _starts(word.word for word in result.words)
    segments = []
    for cue in transcript.cues:
        first, stop = (bisect_left(word_starts, token_starts[index]) for index in (cue.first, cue.stop))
        segments.append(replace(cue, first=first, stop=stop, late=_lateness(cue, result.words[first:stop])))
    warnings = _timing_warnings(segments) if transcript.format in _SUBTITLES else ()
    return replace(
        result,
        segments=tuple(segments),
        speaker=result.speaker or transcript.speaker,
        warnings=(*result.warnings, *warnings),
    )


def _starts(words: Iterable[str]) -> list[int]:
    return [0, *accumulate(map(len, words))]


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


def _timing_warnings(segments: Sequence[Cue]) -> Iterator[str]:
    for name, sign in (("late", 1), ("early", -1)):
        off = [(sign * cue.late, cue.start) for cue in segments if cue.late and sign * cue.late > _NOTICEABLE]
        if off:
            most, start = max(off)
            yield (
                f"{len(off)} of {len(segments)} subtitles {'is' if len(off) == 1 else 'are'} {name}, "
                f"typically by {median(seconds for seconds, _ in off):.1f} s "
                f"and at most by {most:.1f} s (the one at {start:.1f} s)"
            )
