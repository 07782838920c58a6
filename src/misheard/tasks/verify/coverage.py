"""A text and a recording that belong together, but of which one holds only a part of the other."""

from collections.abc import Sequence
from itertools import groupby

from misheard.records import Omission, Seconds, Word

_RUN = 4  # so many right words in a row are not chance
_LEAST_MATCHED, _LEAST_DENSITY = 5, 0.6
# An unmatched part counts if it is this long, or if it is this share of the whole and not tiny.
_MANY_WORDS, _FEW_WORDS = 40, 8
_LONG: Seconds = 15.0
_BRIEF: Seconds = 4.0
_NOTABLE_SHARE = 0.25
_MOST_LISTED = 3
_QUOTED_WORDS = 4

Stretch = Sequence[tuple[int, Word]]
"""Scored words in a row, each with its number in the text, from 1."""


def coverage_warnings(words: Sequence[Word], omissions: Sequence[Omission]) -> list[str]:
    """Empty if they cover each other, and if they have too little in common to belong together."""
    scored = [(number, word) for number, word in enumerate(words, 1) if word.confidence is not None]
    stretches = _matching(scored)
    covered = [word for stretch in stretches for _, word in stretch]
    if sum(map(_is_right, covered)) < max(_LEAST_MATCHED, _LEAST_DENSITY * len(covered)):
        return []
    times = [
        time for word in covered if _is_right(word) for time in (word.start, word.end) if time is not None
    ]
    start, end = min(times), max(times)
    gaps = [gap for gap in omissions if gap.probability > 0.5]
    outside = sum(
        max(min(gap.end, start) - gap.start, 0) + max(gap.end - max(gap.start, end), 0) for gap in gaps
    )
    # Words that were laid over other speech leave no omission.
    heard = sum(word.end - word.start for _, word in scored if word.end and word.start is not None)
    inside = sum(word.end - word.start for word in covered if word.end and word.start is not None)
    # A careless transcript also has stretches without a run of right words, but there was speech for them.
    unsaid = sum(word.start is None for _, word in scored) - sum(word.start is None for word in covered)
    uncovered = unsaid if unsaid >= _LEAST_DENSITY * (len(scored) - len(covered)) else 0
    if len(covered) < _NOTABLE_SHARE * len(scored) and inside < _NOTABLE_SHARE * (heard + outside):
        return []
    found = []
    if uncovered >= min(_MANY_WORDS, max(_FEW_WORDS, _NOTABLE_SHARE * len(scored))):
        listed = " and ".join(map(_described, stretches[:_MOST_LISTED]))
        more = " and further passages" * (len(stretches) > _MOST_LISTED)
        found.append(
            f"the audio covers only part of the text, words {listed}{more} of {len(words):,}; "
            "cut the text down to that, or give the whole recording"
        )
    if outside >= min(_LONG, max(_BRIEF, _NOTABLE_SHARE * (outside + end - start))):
        found.append(
            f"the text covers only part of the audio, from {start:.1f} s to {end:.1f} s; "
            "add the rest of the text, or cut the recording down to that"
        )
    return found


def _is_right(word: Word) -> bool:
    return (word.confidence or 0) >= 0.5 and word.start is not None


def _matching(scored: Stretch) -> list[Stretch]:
    """Each holds a run of right words, and reaches as far as they stay in the majority. Short breaks are bridged."""
    spans: list[list[int]] = []
    for is_right, group in groupby(range(len(scored)), lambda at: _is_right(scored[at][1])):
        run = list(group)
        if is_right and len(run) >= _RUN:
            if not spans or run[0] - spans[-1][1] > _MANY_WORDS:
                spans.append([run[0], run[-1]])
            spans[-1][1] = run[-1]
    return [scored[_reach(scored, first, -1) : _reach(scored, last, 1) + 1] for first, last in spans]


def _reach(scored: Stretch, edge: int, step: int) -> int:
    lead = best = 0
    for at in range(edge + step, len(scored) if step > 0 else -1, step):
        lead += 1 if _is_right(scored[at][1]) else -1
        if lead >= best:
            edge, best = at, lead
        elif lead < best - _FEW_WORDS:
            break
    return edge


def _described(stretch: Stretch) -> str:
    opening, closing = (
        " ".join(word.word[:30] for _, word in part)
        for part in (stretch[:_QUOTED_WORDS], stretch[-_QUOTED_WORDS:])
    )
    return f"{stretch[0][0]:,} to {stretch[-1][0]:,} ({f'{opening} … {closing}'!r})"
