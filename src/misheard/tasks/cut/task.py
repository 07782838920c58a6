"""A verified recording in, its clips out, with an account of what was left."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from misheard.formats.corpora.clip_lists import Cut
from misheard.formats.results.marks import end_of
from misheard.layout import joined, spaces_around
from misheard.records import Result, Seconds
from misheard.tasks.cut.choice import best_clips, cut_merits, length
from misheard.tasks.cut.options import CutOptions
from misheard.tasks.cut.phrases import PAUSE_BY_PHONES, phrases_by_channel, voices_of
from misheard.tasks.verify.verdicts import reported
from misheard.text.tokens import plain_word

WholeText = Callable[[ArrayLike, ArrayLike], float]
"""A text's probability, from those of its words and of an omission in each of its gaps."""

REASONS = {
    "doubted": "a word is doubted",
    "missing": "the text lacks something that was said",
    "unclear": "the audio is too poor to check a word",
    "masked": "a mask stands for some speech",
    "unchecked": "a word cannot be checked, as in another script",
    "mixed": "speakers or notes follow each other with no pause",
    "short": "too short for --min-seconds",
    "long": "no pause within --max-seconds",
    "silence": "pauses and other sound between the clips",
}


@dataclass(frozen=True)
class Cutting:
    """left_out: the seconds that are in no clip, by their reason."""

    cuts: tuple[Cut, ...]
    left_out: Mapping[str, Seconds]


def cutting_of(
    result: Result, options: CutOptions, whole_text: WholeText, pause: Seconds = PAUSE_BY_PHONES
) -> Cutting:
    """`result` was made with `CHECKS`. `pause` is the shortest gap between its words that is surely one."""
    words, voices = result.words, voices_of(result)
    spaces = spaces_around([word.word for word in words], result.text)
    gaps = {omission.before: omission.probability for omission in result.omissions}
    cuts, left_out = [], defaultdict[str, Seconds](float)

    def cut_of(indices: range, offset: Seconds, duration: Seconds) -> Cut:
        said = [at for at in indices if words[at].confidence is not None]
        # In a text with spaces, a sign that is not said must not take its neighbour's with it.
        before = [
            max(spaces[last + 1 : at + 1], default="")
            for last, at in zip([said[0], *said], said, strict=False)
        ]
        chances = (
            [words[at].confidence or 0.0 for at in said],
            [gaps.get(at, 0.0) for at in (*said, said[-1] + 1)],
        )
        return Cut(
            offset=offset,
            duration=duration,
            text=joined((words[at].word for at in indices), spaces[indices.start : indices.stop]),
            spoken=joined((words[at].spoken or plain_word(words[at].word) for at in said), before),
            confidence=reported(whole_text(*map(np.array, chances))),
            speaker=voices[said[0]].speaker,
            channel=voices[said[0]].channel,
            language=result.language,
        )

    channels = phrases_by_channel(result, voices, options.threshold, pause)
    for phrases in channels:
        clips = best_clips(phrases, cut_merits(phrases, words), options)
        for first, last in ((phrases[clip[0]], phrases[clip[-1]]) for clip in clips):
            cuts.append(cut_of(range(first.first, last.stop), first.opens, length(first, last)))
        kept = {at for clip in clips for at in clip}
        for phrase in (phrase for at, phrase in enumerate(phrases) if at not in kept):
            by_length = "long" if length(phrase, phrase) > options.max_seconds else "short"
            left_out[phrase.fault or by_length] += phrase.end - phrase.start
    whole = len(channels) * (end_of(result) - (result.offset or 0.0))
    left_out["silence"] = whole - seconds_in(cuts) - sum(left_out.values())
    return Cutting(
        tuple(sorted(cuts, key=lambda cut: cut.offset)),
        {reason: seconds for reason in REASONS if (seconds := round(left_out[reason], 3)) > 0},
    )


def seconds_in(cuts: Sequence[Cut]) -> Seconds:
    return sum(cut.duration for cut in cuts)
