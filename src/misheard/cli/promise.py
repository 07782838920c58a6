"""`--max-error` on the command line."""

import sys
from typing import TYPE_CHECKING

from misheard.batch.tally import Tally
from misheard.cli.messages import printable

if TYPE_CHECKING:
    from misheard.calibration.promise import Promise


def show_review_summary(promise: "Promise", tally: Tally) -> None:
    left = f"{tally.share(tally.doubted + tally.unclear)} are left to review."
    print(printable(promise.describe()), left, file=sys.stderr)
