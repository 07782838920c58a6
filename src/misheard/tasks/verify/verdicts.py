"""One piece's evidence as words and omissions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from misheard.calibration.calibrator import Chances, VerdictRules
from misheard.records import Omission, Word
from misheard.search.align import Span
from misheard.tasks.verify.pieces import Clock
from misheard.tasks.verify.styles import in_style, worth_asking
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.rivals import is_listed
from misheard.witnesses.table import Column
from misheard.witnesses.witness import decoders_of, timekeeper

LEAST_PROBABILITY = 1e-6
_BLUR_FRAMES = 3
_BURST_GAP_FRAMES = 8
# In natural logs, like the searches' margins. A decoder spells better, and a letter model invents words.
_DECODER_BONUS, _LISTED_BONUS = 4.0, 15.0


def reported(probability: float) -> float:
    """Nothing that is fitted on a few hours of speech is certain."""
    return round(float(np.clip(probability, LEAST_PROBABILITY, 1 - LEAST_PROBABILITY)), 6)


def judge_words(
    evidence: Evidence, chances: Chances, rules: VerdictRules, doubt: float, clock: Clock
) -> list[Word]:
    """Words below `doubt` say what was heard."""
    alignment, comparisons, confidences = evidence.search.alignment, evidence.comparisons, chances.words
    unclear = chances.poor & (confidences >= 0.5) & (confidences < rules.sure)
    words = []
    for index, (token, placed, confidence) in enumerate(
        zip(evidence.tokens, alignment.tokens, confidences, strict=True)
    ):
        span = (placed.start, placed.end) if placed else None
        heard = None
        if confidence < doubt:
            rivals = {
                witness: comparison.instead(index)
                for witness, comparison in comparisons.items()
                if not comparison.same[index]
            }
            if not _is_silent(evidence, index):
                heard = _heard(evidence, rivals, evidence.table.word_margins, index, span)
            if heard is None and rivals and len(rivals) == len(comparisons) and confidence < 0.5:
                span = None
        if span is None and confidence >= 0.5:
            span = _gap_span(evidence, index)
        times = clock.times(span) if span else {"start": None, "end": None}
        words.append(
            Word(
                word=token.text,
                confidence=reported(confidence),
                heard=heard,
                unclear=bool(unclear[index]),
                **times,
            )
        )
    return words


def judge_gaps(
    evidence: Evidence, chances: Chances, rules: VerdictRules, style: str, clock: Clock
) -> tuple[list[Omission], Column]:
    """The omissions that are worth listing, and every gap's probability in this style of transcript."""
    omissions, gaps = [], chances.gaps.copy()
    for gap in worth_asking(chances, rules.least_omission, style):
        span = _gap_span(evidence, gap)
        kind, gaps[gap] = in_style(evidence, chances, gap, span, style)
        if gaps[gap] < rules.least_omission:
            continue
        comparisons = evidence.comparisons
        sizes = {name: len(one.letters(one.spelled(one.inserted[gap]))) for name, one in comparisons.items()}
        # A witness that has passed over most of a long stretch is not the one to quote.
        rivals = {
            name: comparisons[name].inserted[gap]
            for name in sizes
            if 2 * sizes[name] + 8 > max(sizes.values())
        }
        heard = _heard(evidence, rivals, evidence.table.gap_margins, gap, span)
        omissions.append(
            Omission(before=gap, probability=reported(gaps[gap]), heard=heard, kind=kind, **clock.times(span))
        )
    return omissions, gaps


def merged(omissions: Sequence[Omission]) -> tuple[Omission, ...]:
    """One gap may run through several pieces. Its unlikely parts must not stretch its likely ones."""
    whole = []
    for _, group in groupby(sorted(omissions, key=lambda one: one.before), lambda omission: omission.before):
        parts = list(group)
        probability = max(part.probability for part in parts)
        parts = [part for part in parts if part.probability >= probability / 2]
        heard = " ".join(part.heard for part in parts if part.heard) or None
        kind = "content" if any(part.kind == "content" for part in parts) else parts[0].kind
        whole.append(replace(parts[0], end=parts[-1].end, probability=probability, heard=heard, kind=kind))
    return tuple(whole)


def _is_silent(evidence: Evidence, index: int) -> bool:
    """Whisper invents captions for silence, and outside English no other witness offers words."""
    room = evidence.search.alignment.room(index, index + 1, len(evidence.search.scores))
    return timekeeper(evidence.witnesses).kind == "head" and not evidence.units_heard(room)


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
    rivals: dict[str, list[int]],
    margins: Mapping[str, Sequence[Column]],
    row: int,
    span: Span | None,
) -> str | None:
    """The rival that fits the audio best; or, if no witness knows words, the phones or plain letters.

    `rivals` has the indices of the words that each witness heard.
    """
    if not evidence.comparisons:
        inside = evidence.units_heard(span) if span else []
        between = "" if evidence.search.posteriorgram.ctc else " "
        return f"/{between.join(inside)}/" if inside else None
    ranks = {witness.name: rank for rank, witness in enumerate(decoders_of(evidence.witnesses), 1)}

    listed = {
        witness: is_listed(evidence.comparisons[witness].spelled(rival), evidence.lexicon)
        for witness, rival in rivals.items()
    }

    def merit(witness: str) -> float:
        margin = sum(column[row] for column in margins[witness])
        return _DECODER_BONUS * ranks.get(witness, 0) + _LISTED_BONUS * listed[witness] - margin

    # The small head misspells too often for a word of its own making to be quoted.
    quotable = (one for one, rival in rivals.items() if rival and (one != "english_head" or listed[one]))
    best = max(quotable, key=merit, default=None)
    return best and evidence.comparisons[best].written(rivals[best])
