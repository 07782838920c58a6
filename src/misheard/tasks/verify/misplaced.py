"""Omissions that are not what they seem, since the transcript does have something in their place."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from misheard.records import Cue
from misheard.tasks.verify.optional import Option
from misheard.tasks.verify.text_verdict import TextVerdict
from misheard.tasks.verify.verdicts import reported


def doubt_replaced_options(verdict: TextVerdict, options: Sequence[Option], typed: str) -> None:
    """In "the lagoon was (deep)", said with "dry", the word in brackets is wrong. It is no note.

    That holds inside a sentence, where as many words were said as the option has. `typed` is the whole text.
    """
    tokens, spoken = verdict.text.tokens, verdict.text.spoken
    omissions = {omission.before: omission for omission in verdict.omissions if omission.probability > 0.5}
    for option in options:
        first, following = min(option), bisect_left(spoken, min(option))
        if (
            not following
            or spoken[following - 1] != first - 1
            or tokens[first].readings
            or tokens[first].mask
        ):
            continue
        opening = typed[tokens[first - 1].end - 1 : tokens[first].start + 1]
        if opening[0] in ".?!…" or "\n" in opening or opening[-1] in "[{<【":
            continue
        omission = omissions.get(spoken[following] if following < len(spoken) else len(tokens))
        if omission is None or len(heard := (omission.heard or "").split()) != len(option):
            continue
        edges = np.linspace(omission.start, omission.end, len(option) + 1).round(3).tolist()
        for at, word, (start, end) in zip(option, heard, pairwise(edges), strict=True):
            # Said so faintly that the alignment passed over it, it may also be right.
            is_right = (word,) in option[at].readings
            confidence = reported(omission.probability if is_right else 1 - omission.probability)
            verdict.words[at] = replace(
                verdict.words[at],
                start=start,
                end=end,
                confidence=confidence,
                heard=None if is_right else word,
            )
        verdict.excuse(omissions.pop(omission.before).before)


def excuse_spoken_labels(verdict: TextVerdict, segments: Sequence[Cue]) -> None:
    """`Monday:` and `Tuesday:` pass for speakers when a file is read, and leave the text. They may be read out."""
    spoken = [*verdict.text.spoken, len(verdict.words)]
    labels = {spoken[bisect_left(spoken, cue.first)]: cue.speaker for cue in segments if cue.speaker}
    for omission in verdict.omissions:
        if omission.heard and _letters(omission.heard) == _letters(labels.get(omission.before, "")):
            verdict.excuse(omission.before)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
