"""Cues that are off by themselves, moved to where their words were said."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from misheard.records import Cue, Seconds, Word
from misheard.tasks.verify.retiming import NOTICEABLE

_Span = tuple[Seconds, Seconds]


def each_at_its_speech(cues: Sequence[Cue], words: Sequence[Word]) -> tuple[list[Cue], int]:
    """The cues, and how many were moved. Those that share their times are one subtitle, and stay one."""
    groups: dict[_Span, list[Cue]] = defaultdict(list)
    for cue in cues:
        if cue.start is not None and cue.end is not None:
            groups[cue.start, cue.end].append(cue)
    speech = {span: said for span, own in groups.items() if (said := _speech(own, words))}
    strays = {span for span, said in speech.items() if _is_off(span, said)}
    placed = {span: _at(speech[span], span) if span in strays else span for span in groups}
    for one, following in pairwise(sorted(placed, key=placed.__getitem__)):
        (start, end), opening = placed[one], placed[following][0]
        # A cue that lingers gives way, but not while its own words are being said.
        if strays & {one, following} and start < opening < end:
            placed[one] = start, min(end, max(opening, speech.get(one, (start, start))[1]))
    new = {cue: placed[span] for span, own in groups.items() for cue in own}
    moved = [replace(cue, start=new[cue][0], end=new[cue][1]) if cue in new else cue for cue in cues]
    return moved, sum(len(groups[span]) for span in strays)


def _speech(cues: Sequence[Cue], words: Sequence[Word]) -> _Span | None:
    """None if most of the words are doubted, since their times then show nothing."""
    scored = [word for cue in cues for word in words[cue.first : cue.stop] if word.confidence is not None]
    times = [time for word in scored for time in (word.start, word.end) if time is not None]
    is_sure = 2 * sum((word.confidence or 0) >= 0.5 for word in scored) > len(scored)
    return (min(times), max(times)) if times and is_sure else None


def _is_off(cue: _Span, speech: _Span) -> bool:
    """One that opens before its speech is early only as far as it also closes before the speech ends."""
    return abs(max(cue[0] - speech[0], min(cue[1] - speech[1], 0.0))) > NOTICEABLE


def _at(speech: _Span, cue: _Span) -> _Span:
    return speech[0], round(max(speech[1], speech[0] + cue[1] - cue[0]), 3)
