"""Pool judgements into the sections of a report."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from misheard.evaluation.bootstrap import Bootstrap, Figures
from misheard.evaluation.judgement import Judgement
from misheard.evaluation.metrics import Tally, Values, balanced, ratio

Section = dict[str, Any]

_ACCEPTANCES = [percent / 100 for percent in (*range(100, 95, -1), *range(95, -1, -5))]
_EDITS = ("utterances", "wrong_utterances", "correct", "substitutions", "deletions", "insertions")
_OUTCOMES = tuple(
    f"{outcome}_{verdict}"
    for outcome in ("understood", "misunderstood", "outside")
    for verdict in ("accepted", "rejected")
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`measure` names what the results hold in place of calibrated probabilities, if anything."""

    threshold: float = 0.5
    acceptance: float = 0.9
    balanced: bool = False
    measure: str | None = None


def sections(judgements: Sequence[Judgement], bootstrap: Bootstrap, settings: Settings) -> dict[str, Section]:
    """Every section that the judgements have something for. Undefined figures are NaN."""
    found = {}
    for name in dict.fromkeys(name for judgement in judgements for name in judgement.counts):
        columns, formula = (_OUTCOMES, _command_rates) if name == "commands" else (_EDITS, _error_rates)
        counts = np.array([[j.counts[name][column] for column in columns] for j in judgements])
        found[name] = _rates(counts, columns, formula, bootstrap)
    for name in dict.fromkeys(name for judgement in judgements for name in judgement.items):
        items, owner = _stacked([judgement.items.get(name, []) for judgement in judgements])
        if len(items):
            flags = [flag for judgement in judgements for flag in judgement.unclear.get(name, ())]
            unclear = np.array(flags, bool) if flags else None
            found[name] = _detection(items[:, 0], items[:, 1] > 0, unclear, owner, bootstrap, settings)
    scored, owner = _stacked([judgement.scored_phones for judgement in judgements])
    if len(scored):
        figures = bootstrap.estimate(lambda weights: {"pearson": _pearson(scored, weights[owner])})
        found["phone_scores"] = _section({"items": len(scored)}, *figures)
    return found


def _stacked(lists: Sequence[Sequence[tuple[float, float]]]) -> tuple[Values, NDArray[np.intp]]:
    """All the pairs as (pairs, 2), and the index of the list that each came from."""
    pairs = np.array([pair for pairs in lists for pair in pairs], np.float64)
    return pairs, np.repeat(np.arange(len(lists)), list(map(len, lists)))


def _section(counts: dict[str, int], figures: Figures, intervals: dict[str, list[float]]) -> Section:
    return {**counts, **figures, "intervals": {name: intervals.get(name) for name in figures}}


def _rates(
    counts: NDArray[np.intp], columns: Sequence[str], formula: Callable[..., Figures], bootstrap: Bootstrap
) -> Section:
    totals = dict(zip(columns, counts.sum(axis=0).tolist(), strict=True))
    if "correct" in totals:
        totals = {
            "reference_words": totals["correct"] + totals["substitutions"] + totals["deletions"]
        } | totals
    return _section(totals, *bootstrap.estimate(lambda weights: formula(*weights @ counts)))


def _error_rates(
    utterances: float, wrong: float, correct: float, substitutions: float, deletions: float, insertions: float
) -> Figures:
    words = correct + substitutions + deletions
    return {"wer": ratio(substitutions + deletions + insertions, words), "ser": ratio(wrong, utterances)}


def _command_rates(
    done: float, refused: float, mistaken: float, spared: float, intruded: float, kept_out: float
) -> Figures:
    """The arguments count the `_OUTCOMES`."""
    inside, outside = done + refused + mistaken + spared, intruded + kept_out
    return {
        "cer": ratio(refused + mistaken + intruded, inside + outside),
        "odr": ratio(kept_out, outside),
        "far_iv": ratio(mistaken, inside),
        "frr_iv": ratio(refused, inside),
        "understood_and_accepted": ratio(done, inside),
    }


def _pearson(pairs: Values, weights: Values) -> float:
    drawn = pairs[weights > 0]
    if not len(drawn) or not np.ptp(drawn, axis=0).all():
        return math.nan
    covariance = np.cov(pairs.T, aweights=weights, ddof=0)
    return ratio(covariance[0, 1], math.sqrt(covariance[0, 0] * covariance[1, 1]))


def _detection(
    confidence: Values,
    wrong: NDArray[np.bool_],
    flagged: NDArray[np.bool_] | None,
    owner: NDArray[np.intp],
    bootstrap: Bootstrap,
    settings: Settings,
) -> Section:
    if settings.balanced:
        kept = balanced(wrong)
        confidence, wrong, owner = confidence[kept], wrong[kept], owner[kept]
        flagged = None if flagged is None else flagged[kept]
    levels, level = np.unique(confidence, return_inverse=True)
    cell = 2 * level + wrong
    # Drawing a balanced set changes the share that is right, which calibration is judged against.
    calibrated = settings.measure is None and not settings.balanced
    passed = confidence >= settings.threshold
    # Each figure is the share of its second set of items that is in its first.
    shares = {}
    if flagged is not None:
        shares = {
            "unclear": (passed & flagged, np.ones_like(wrong)),
            "unnoticed": (wrong & passed & ~flagged, wrong),
        }
    owners = {name: (owner[part], owner[whole]) for name, (part, whole) in shares.items()}

    def figures(weights: Values) -> Figures:
        right, bad = np.bincount(cell, weights[owner], 2 * len(levels)).astype(np.float64).reshape(-1, 2).T
        drawn = right + bad > 0
        found = _detection_figures(Tally(levels[drawn], bad[drawn], right[drawn]), settings, calibrated)
        return found | {
            name: ratio(weights[part].sum(), weights[whole].sum()) for name, (part, whole) in owners.items()
        }

    tally = Tally.of(confidence, wrong)
    section = _section({"items": len(wrong), "wrong": int(wrong.sum())}, *bootstrap.estimate(figures))
    return section | {"curve": _curve(tally), "reliability": _reliability(tally) if calibrated else None}


def _detection_figures(tally: Tally, settings: Settings, calibrated: bool) -> Figures:
    even = tally.balanced()
    return {
        "ap": tally.average_precision(),
        "auc": tally.auc(),
        "eer": tally.equal_error_rate(),
        "best_f1": tally.best_f1(),
        "nce": tally.normalised_cross_entropy() if calibrated else math.nan,
        "ece": tally.calibration_error() if calibrated else math.nan,
        "cer": tally.confidence_error_rate(settings.threshold),
        "false_rejection": tally.false_rejection_rate(settings.threshold),
        "false_acceptance": tally.false_acceptance_rate(settings.threshold),
        "recall": tally.recall_at(settings.acceptance),
        "accuracy": tally.accuracy_at(settings.acceptance),
        "error_rejection_area": tally.error_rejection_area(),
        "balanced_error": even.lowest_error(),
        "balanced_area": even.error_rejection_area(),
    }


def _curve(tally: Tally) -> dict[str, list[float]]:
    def error(of: Tally) -> list[float]:
        rejection, errors = of.error_rejection_curve()
        return [float(np.interp(1 - a, rejection, errors)) if len(errors) else math.nan for a in _ACCEPTANCES]

    return {
        "acceptance": _ACCEPTANCES,
        "recall": [tally.recall_at(acceptance) for acceptance in _ACCEPTANCES],
        "accuracy": [tally.accuracy_at(acceptance) for acceptance in _ACCEPTANCES],
        "error": error(tally),
        "balanced_error": error(tally.balanced()),
    }


def _reliability(tally: Tally) -> dict[str, list[float]]:
    items, confidence, right = tally.reliability()
    return {
        "items": [int(count) for count in items],
        "confidence": list(map(ratio, confidence, items)),
        "right": list(map(ratio, right, items)),
    }


def confusions(judgements: Sequence[Judgement], threshold: float) -> list[Section]:
    """For each phone written in place of another, the share of times that it was accepted. Worst first."""
    verdicts: dict[tuple[str, str], list[bool]] = defaultdict(list)
    for judgement in judgements:
        for said, written, confidence in judgement.substitutions:
            verdicts[said, written].append(confidence >= threshold)
    pairs: list[Section] = [
        {"said": said, "written": written, "items": len(v), "accepted": sum(v), "rate": sum(v) / len(v)}
        for (said, written), v in sorted(verdicts.items())
    ]
    # One more rejection is assumed of each pair, so that 1 of 1 does not outrank 9 of 10.
    return sorted(pairs, key=lambda pair: (-pair["accepted"] / (pair["items"] + 1), -pair["items"]))
