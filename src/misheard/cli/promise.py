"""`--max-error` on the command line."""

import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from misheard.cli.messages import printable
from misheard.records import Failure, Result

if TYPE_CHECKING:
    from misheard.calibration.promise import Promise


def with_review_summary(
    results: Iterable[Result | Failure], promise: "Promise"
) -> Iterator[Result | Failure]:
    """Passes the results on, and after the last says on standard error how much is left to review."""
    words = doubted = 0
    for result in results:
        scores = (
            [w.confidence for w in result.words if w.confidence is not None]
            if isinstance(result, Result)
            else []
        )
        words += len(scores)
        doubted += sum(score < promise.threshold for score in scores)
        yield result
    left = f"{doubted:,} of {words:,} words ({doubted / max(words, 1):.1%}) are left to review."
    print(printable(promise.describe()), left, file=sys.stderr)
