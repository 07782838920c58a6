"""Which of a file's tiers hold what was said."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.transcripts.passages import TimedWord

_OTHER_TIER = re.compile(
    r"\b(?:phon|syll|segment|tone|pitch|note|comment|gloss|transla|pos\b|mau\b|kan\b|gesture|gaze)", re.I
)
_MOST_SHARED = 0.3
_MOST_SHARED_IN_A_CALL, _MOST_SHARED_EDGES = 0.8, 0.5


@dataclass(frozen=True)
class Tier:
    """Only the intervals that have a label. A point tier has None."""

    name: str
    intervals: list[TimedWord] | None


def named_tier(tiers: Sequence[Tier], name: str, path: Path) -> Tier:
    """By its name, or by its number from 1."""
    found = (
        [tier for tier in tiers if tier.name == name]
        or [tier for tier in tiers if tier.name.strip('" ').casefold() == name.strip('" ').casefold()]
        or [tier for number, tier in enumerate(tiers, 1) if str(number) == name]
    )
    if not found or found[0].intervals is None:
        raise InputError(f"{path}: has no interval tier {name!r}; give --tier one of {_names(tiers)}")
    return found[0]


def speakers_tiers(candidates: Sequence[Tier], tiers: Sequence[Tier], path: Path) -> list[Tier]:
    """Those that are not named as notes or the like. They must not run side by side. A refusal offers all `tiers`."""
    speakers = [tier for tier in candidates if not _OTHER_TIER.search(tier.name)]
    if candidates and not speakers:
        raise _unclear(tiers, path)
    if _shared_edges(speakers) > _MOST_SHARED_EDGES or _shared_time(speakers) > _MOST_SHARED_IN_A_CALL:
        check_taking_turns(speakers, tiers, path)
    return speakers


def check_taking_turns(chosen: Sequence[Tier], tiers: Sequence[Tier], path: Path) -> None:
    if _shared_time(chosen) > _MOST_SHARED:
        raise _unclear(tiers, path)


def _unclear(tiers: Sequence[Tier], path: Path) -> InputError:
    return InputError(f"{path}: it is unclear which tier holds the text; give --tier one of {_names(tiers)}")


def _shared_time(tiers: Sequence[Tier]) -> float:
    """Speakers take turns, while a translation or a gloss runs beside its text."""
    spans = [(one.start or 0.0, one.end or 0.0) for tier in tiers for one in tier.intervals or ()]
    edges = sorted((time, step) for span in spans for time, step in zip(span, (1, -1), strict=True))
    depth, shared, used = 0, 0.0, 0.0
    for (time, step), (later, _) in pairwise(edges):
        depth += step
        used += (later - time) * (depth > 0)
        shared += (later - time) * (depth > 1)
    return shared / used if used and len(tiers) > 1 else 0.0


def _shared_edges(tiers: Sequence[Tier]) -> float:
    """People who talk over each other start and stop at their own times, but a gloss does so with its text."""
    edges = [
        {
            (side, round(time or 0.0, 1))
            for one in tier.intervals or ()
            for side, time in enumerate((one.start, one.end))
        }
        for tier in tiers
    ]
    counts = Counter(edge for own in edges for edge in own)
    return max((sum(counts[edge] > 1 for edge in own) / len(own) for own in edges if own), default=0.0)


def _names(tiers: Sequence[Tier]) -> str:
    return (
        ", ".join([repr(tier.name[:40]) for tier in tiers if tier.intervals is not None][:20]) or "its tiers"
    )
