"""Fit the scorers of `fix`, and that of `verify`'s alternatives: python recipes/calibrate_fix.py DATA WORK

The scorer of mends reads what that of candidates says, so it is fitted on speakers that the other had not heard.
"""

import sys
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from boosting import with_trees
from fix_items import Gatherer, Item, jobs

from misheard.calibration.file import Calibration, write_calibration
from misheard.calibration.scorer import Scorer, fit_scorer
from misheard.tasks.fix import mends
from misheard.tasks.fix.wording import Reader
from misheard.tasks.verify import alternatives
from misheard.text.lexicon import Lexicon
from misheard.witnesses.table import Inputs, joined, rows_of

FOLDS = 4
SMALL_TREES = {"num_leaves": 6, "min_data_in_leaf": 20, "feature_fraction": 0.4}


def fitted(rows: Inputs, networks: int, trees: int, **settings) -> Scorer:
    inputs = {name: column for name, column in rows.items() if name not in ("right", "fold")}
    scorer = fit_scorer(inputs, rows["right"], hidden=(24,), networks=networks, penalty=1.0, steps=500)
    return with_trees(scorer, inputs, rows["right"], None, trees, share=0.5, **settings)


def held_out(rows: Inputs, trees: int, **settings) -> np.ndarray:
    """Each row's probability, from a scorer that was fitted on the other folds."""
    chances = np.zeros(len(rows["right"]))
    for fold in range(FOLDS):
        own = rows["fold"] == fold
        chances[own] = fitted(rows_of(rows, ~own), 1, trees, **settings).probability(rows_of(rows, own))
    return chances


def fold_of(item: Item) -> int:
    return zlib.crc32(item.speaker.encode()) % FOLDS


def candidate_rows(items: Sequence[Item]) -> Inputs:
    """A candidate is right if none has fewer errors."""
    parts = []
    for item in items:
        for one in item.disputes:
            errors = np.array([item.truth.errors(one.before + own.key + one.after) for own in one.candidates])
            parts.append({**one.inputs, "right": errors == errors.min(), "fold": errors * 0 + fold_of(item)})
    return joined(parts)


def mend_rows(items: Sequence[Item], chances: np.ndarray) -> tuple[Inputs, list[tuple[Item, mends.Mend]]]:
    readers = {language: Reader(Lexicon(language, in_talk=True)) for language in {i.language for i in items}}
    parts, made, start = [], [], 0
    for item in items:
        for one in item.disputes:
            own, start = chances[start : start + len(one.candidates)], start + len(one.candidates)
            found, inputs = mends.mends(one, own, readers[item.language])
            right = [
                item.truth.errors(one.before + mend.done.key + one.after)
                < item.truth.errors(one.before + mend.undone.key + one.after)
                for mend in found
            ]
            parts += [
                {**inputs, "right": np.array(right), "fold": np.full(len(found), fold_of(item))}
            ] * bool(found)
            made += [(item, mend) for mend in found]
    return joined(parts), made


def alternative_rows(items: Sequence[Item]) -> Inputs:
    return joined(
        [
            {**rows, "fold": np.full(len(rows["right"]), fold_of(item))}
            for item in items
            for rows in item.alternatives
        ]
    )


def fit(items: Sequence[Item]) -> None:
    candidates = candidate_rows(items)
    made, _ = mend_rows(items, held_out(candidates, 150))
    scorers = {mends.CANDIDATE: fitted(candidates, 3, 150), mends.MEND: fitted(made, 3, 80, **SMALL_TREES)}
    write_calibration(mends.FILE, Calibration({}, scorers))
    offered = fitted(alternative_rows(items), 2, 100, **SMALL_TREES)
    write_calibration(alternatives.FILE, Calibration({}, {alternatives.SCORER: offered}))


if __name__ == "__main__":
    data, work = map(Path, sys.argv[1:3])
    gatherer = Gatherer(work)
    fit([item for job in jobs(data) for item in gatherer.items(job)])
