"""The report of what is still in doubt."""

from pathlib import Path

from misheard.formats.results.report import MOST_DOUBTS, Doubt, Totals, page_lines
from misheard.io.files import write_lines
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
    totals = Totals(len(results), results.words, len(ranks), review.progress(threshold).expected, notes)
    write_lines(path, page_lines(worst, totals, threshold, results.audio))
