"""The report of an evaluation, as JSON holds it."""

import math
from collections.abc import Sequence
from typing import Any

from misheard.evaluation.bootstrap import LEVEL, Bootstrap
from misheard.evaluation.figures import Settings, confusions, sections
from misheard.evaluation.judgement import Judgement
from misheard.evaluation.pairing import Ledger

REPORT_FORMAT = 1


def report(
    kind: str, judgements: Sequence[Judgement], ledger: Ledger, settings: Settings, resamples: int
) -> dict[str, Any]:
    bootstrap = Bootstrap(judgements, resamples)
    resampled = {"unit": bootstrap.unit, "groups": bootstrap.groups, "resamples": bootstrap.resamples}
    found: dict[str, Any] = {
        "format": REPORT_FORMAT,
        "kind": kind,
        "measure": settings.measure,
        "threshold": settings.threshold,
        "acceptance": settings.acceptance,
        "balanced": settings.balanced,
        "records": {
            "scored": len(judgements),
            "failed": [{"id": failure.id, "error": failure.error} for failure in ledger.failed],
            "unusable": [{"id": failure.id, "error": failure.error} for failure in ledger.unusable],
            "missing": ledger.missing,
            "unlabelled": ledger.unlabelled,
        },
        "notes": ledger.notes,
        "bootstrap": resampled | {"level": LEVEL} if bootstrap.unit else None,
        **sections(judgements, bootstrap, settings),
    }
    if kind == "phones":
        found["confusions"] = confusions(judgements, settings.threshold)
    return _for_json(found)


def _for_json(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _for_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_for_json(item) for item in value]
    if isinstance(value, float):
        # Adding zero turns -0.0 into 0.0.
        return round(float(value), 6) + 0.0 if math.isfinite(value) else None
    return value
