"""A mask accounts for the speech in its place, and what it hides stays hidden."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from misheard.records import Omission, Seconds
from misheard.tasks.verify.text_verdict import TextVerdict
from misheard.text.english.numbers import NUMBER_WORDS

_MOST_BLEEPED_WORDS = 4
_LONGEST_BLEEP: Seconds = 2.0


def apply_masks(verdict: TextVerdict) -> None:
    tokens, spoken = verdict.text.tokens, verdict.text.spoken
    omissions = {omission.before: omission for omission in verdict.omissions}
    for gap, (previous, following) in enumerate(pairwise([0, *spoken, len(tokens)])):
        # A mask may be part of a word's token, as in "well,[inaudible]".
        masks = [at for at in range(previous, min(following + 1, len(tokens))) if tokens[at].mask]
        if not masks:
            continue
        kinds, omission = {tokens[at].mask for at in masks}, omissions.get(following)
        bleeps = sum(tokens[at].text not in "[]()" for at in masks)
        if kinds != {"bleep"} or omission is None or _is_brief(omission, bleeps):
            verdict.excuse(following)
            if omission and omission.probability > 0.5:
                _place(verdict, masks, omission, is_secret=kinds != {"unheard"})
        if kinds != {"unheard"}:
            _hide(verdict, gap)


def _is_brief(omission: Omission, bleeps: int) -> bool:
    """A sentence that is missing beside a bleep is still missing. A card's number is one bleep, however long."""
    if not omission.heard or omission.heard.startswith("/"):
        return omission.end - omission.start <= _LONGEST_BLEEP * bleeps
    return sum(word not in NUMBER_WORDS for word in omission.heard.split()) <= _MOST_BLEEPED_WORDS * bleeps


def _place(verdict: TextVerdict, masks: Sequence[int], omission: Omission, is_secret: bool) -> None:
    """The masks share the speech's time, and the first gets a guess at it."""
    unscored = [at for at in masks if verdict.words[at].confidence is None]
    edges = np.linspace(omission.start, omission.end, len(unscored) + 1).round(3).tolist()
    for at, (start, end) in zip(unscored, pairwise(edges), strict=True):
        heard = None if is_secret or at != unscored[0] else omission.heard
        verdict.words[at] = replace(verdict.words[at], start=start, end=end, heard=heard)


def _hide(verdict: TextVerdict, gap: int) -> None:
    """What was heard for a neighbour may take in the hidden word, and so may what was heard beyond a doubt."""
    spoken = verdict.text.spoken
    gap_places = [*spoken, len(verdict.words)]

    def reach(indices: range) -> Iterator[int]:
        for index in indices:
            yield index
            if (
                not verdict.words[spoken[index]].heard
                and (verdict.words[spoken[index]].confidence or 0) >= 0.5
            ):
                return

    near = [*reach(range(gap - 1, -1, -1)), *reach(range(gap, len(spoken)))]
    for index in near:
        verdict.words[spoken[index]] = replace(verdict.words[spoken[index]], heard=None, alternatives=())
    verdict.unquote({gap_places[gap], *(gap_places[index + side] for index in near for side in (0, 1))})
