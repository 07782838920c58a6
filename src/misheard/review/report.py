"""The report of what is still in doubt or unclear."""

import heapq
from itertools import groupby
from pathlib import Path

import numpy as np

from misheard.formats.results.report import (
    MOST_DOUBTS,
    MOST_UNCLEAR,
    Doubt,
    Totals,
    Unclear,
    page_lines,
    runs,
)
from misheard.io.files import write_lines
from misheard.review.results import RankedResults
from misheard.review.state import Review


def write_report(review: Review, path: Path, threshold: float) -> None:
    results, ranks = review.results, review.open_ranks(threshold)
    worst = [
        Doubt(
            results.result(int(results.utterances[rank])),
            int(results.places[rank]),
            results.confidences[rank],
        )
        for rank in ranks[:MOST_DOUBTS]
    ]
    warnings = (f"{doubt.result.id}: {warning}" for doubt in worst for warning in doubt.result.warnings)
    notes = [*results.failures, *dict.fromkeys(warnings)]
    unclear, expected = review.open_unclear_ranks(threshold), review.progress(threshold).expected
    totals = Totals(len(results), results.words, len(ranks), expected, notes, len(unclear))
    write_lines(path, page_lines(worst, _longest_runs(results, unclear), totals, threshold, results.audio))


def _longest_runs(results: RankedResults, ranks: np.ndarray) -> list[Unclear]:
    words = sorted(
        zip(results.utterances[ranks].tolist(), (results.places[ranks] // 2).tolist(), strict=True)
    )
    found = (
        (utterance, run)
        for utterance, own in groupby(words, lambda word: word[0])
        for run in runs(index for _, index in own)
    )
    longest = heapq.nlargest(MOST_UNCLEAR, found, key=lambda one: len(one[1]))
    return [Unclear(results.result(utterance), run) for utterance, run in longest]
