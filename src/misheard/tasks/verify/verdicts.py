"""One piece's evidence as words and omissions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from misheard.calibration.evidence import Evidence
from misheard.calibration.file import Calibration
from misheard.calibration.inputs import scorer_name
from misheard.calibration.scorer import Column, logit, sigmoid
from misheard.records import Omission, Seconds, Word
from misheard.search.align import Span
from misheard.search.loops import free_segments
from misheard.text.comparison import letters_of, written
from misheard.text.lexicon import Lexicon
from misheard.text.readings import Reading
from misheard.text.tokens import Token

LEAST_PROBABILITY = 1e-6
LEAST_OMISSION = 0.02
_BLUR_FRAMES = 3
_BURST_GAP_FRAMES = 8
_LONG_GAP_FRAMES = 30
# In natural logs, like the searches' margins. The decoder spells better, and the letter model invents words.
_DECODER_BONUS, _LISTED_BONUS = 4.0, 15.0


@dataclass(frozen=True)
class Clock:
    """From a piece's frames to times in the file."""

    origin: Seconds
    frame_seconds: Seconds
    limit: Seconds

    def times(self, span: Span) -> dict[str, Seconds]:
        start, end = (round(min(self.origin + frame * self.frame_seconds, self.limit), 3) for frame in span)
        return {"start": start, "end": end}


def reported(probability: float) -> float:
    """Nothing that is fitted on a few hours of speech is certain."""
    return round(float(np.clip(probability, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)), 6)


def probabilities(
    evidence: Evidence, calibration: Calibration, error_rate: float | None, kind: str = "word"
) -> tuple[Column, Column]:
    """That each word was said, and that something was left out in each gap."""
    table, names = evidence.table, evidence.opinions.names
    word_scorer = calibration.scorer_for(table.words, scorer_name(kind, names))
    gap_scorer = calibration.scorer_for(table.gaps, scorer_name("gap", names))
    shift = 0.0 if error_rate is None else logit(word_scorer.error_rate) - logit(error_rate)
    words = sigmoid(word_scorer.log_odds(table.words) + shift)
    gaps = sigmoid(-gap_scorer.log_odds(table.gaps) - shift)
    # A short gap beside a wrong word is part of that error, not one more.
    beside = np.pad(np.minimum(words / 0.03, 1), 1, constant_values=1)
    short = np.array(
        [not span or span[1] - span[0] < _LONG_GAP_FRAMES for span in evidence.search.alignment.gaps]
    )
    return words, np.where(short, gaps * np.minimum(beside[:-1], beside[1:]), gaps)


def judge_words(
    evidence: Evidence,
    tokens: Sequence[Token],
    confidences: Column,
    doubt: float,
    lexicon: Lexicon,
    clock: Clock,
) -> list[Word]:
    """Words below `doubt` say what was heard."""
    alignment, comparisons = evidence.search.alignment, evidence.comparisons
    words = []
    for index, (token, placed, confidence) in enumerate(
        zip(tokens, alignment.tokens, confidences, strict=True)
    ):
        span = (placed.start, placed.end) if placed else None
        heard = None
        if confidence < doubt:
            rivals = {
                opinion: comparison.spelled(comparison.instead(index))
                for opinion, comparison in comparisons.items()
                if not comparison.same[index]
            }
            heard = _heard(evidence, rivals, evidence.table.words, index, span, lexicon)
            if heard is None and rivals and len(rivals) == len(comparisons) and confidence < 0.5:
                span = None
        if span is None and confidence >= 0.5:
            span = _gap_span(evidence, index)
        times = clock.times(span) if span else {"start": None, "end": None}
        words.append(Word(word=token.text, confidence=reported(confidence), heard=heard, **times))
    return words


def judge_gaps(evidence: Evidence, chances: Column, lexicon: Lexicon, clock: Clock) -> list[Omission]:
    omissions = []
    for gap in map(int, np.flatnonzero(chances >= LEAST_OMISSION)):
        span = _gap_span(evidence, gap)
        rivals = {name: one.spelled(one.inserted[gap]) for name, one in evidence.comparisons.items()}
        longest = max((len(letters_of(rival)) for rival in rivals.values()), default=0)
        # A listener that has passed over most of a long stretch is not the one to quote.
        rivals = {name: rival for name, rival in rivals.items() if 2 * len(letters_of(rival)) + 8 > longest}
        heard = _heard(evidence, rivals, evidence.table.gaps, gap, span, lexicon)
        omissions.append(
            Omission(before=gap, probability=reported(chances[gap]), heard=heard, **clock.times(span))
        )
    return omissions


def merged(omissions: Sequence[Omission]) -> tuple[Omission, ...]:
    """One gap may run through several pieces. Its unlikely parts must not stretch its likely ones."""
    whole = []
    for _, group in groupby(omissions, lambda omission: omission.before):
        parts = list(group)
        probability = max(part.probability for part in parts)
        parts = [part for part in parts if part.probability >= probability / 2]
        heard = " ".join(part.heard for part in parts if part.heard) or None
        whole.append(replace(parts[0], end=parts[-1].end, probability=probability, heard=heard))
    return tuple(whole)


def _gap_span(evidence: Evidence, gap: int) -> Span:
    alignment, frames = evidence.search.alignment, len(evidence.search.scores)
    start, end = alignment.gaps[gap] or alignment.room(gap, gap, frames)
    speech = start + np.flatnonzero(evidence.search.scores[start:end, evidence.search.posteriorgram.silence])
    bursts = np.split(speech, np.flatnonzero(np.diff(speech) > _BURST_GAP_FRAMES) + 1)
    # A frame or two beyond a pause belong to the neighbouring word, or to a click.
    if solid := [burst for burst in bursts if len(burst) >= _BLUR_FRAMES]:
        return int(solid[0][0]), int(solid[-1][-1]) + 1
    return (start, end) if end > start else (max(start - _BLUR_FRAMES, 0), min(end + _BLUR_FRAMES, frames))


def _heard(
    evidence: Evidence,
    rivals: dict[str, Reading],
    inputs: dict[str, Column],
    row: int,
    span: Span | None,
    lexicon: Lexicon,
) -> str | None:
    """The rival that fits the audio best; or, if no opinion knows words, the phones."""
    if not evidence.comparisons:
        posteriorgram = evidence.search.posteriorgram
        inside = [
            s for s in free_segments(posteriorgram) if span and span[0] <= (s.start + s.end) / 2 < span[1]
        ]
        return f"/{' '.join(posteriorgram.labels[s.label] for s in inside)}/" if inside else None

    def merit(opinion: str) -> float:
        margin = sum(column[row] for name, column in inputs.items() if name.endswith(f"_over_{opinion}"))
        listed = all(word in lexicon for word in rivals[opinion])
        return _DECODER_BONUS * (opinion == "decoder") + _LISTED_BONUS * listed - margin

    best = max((opinion for opinion, rival in rivals.items() if rival), key=merit, default=None)
    return best and written(rivals[best])
