"""Rebuild src/misheard/models/en/head/calibration: python recipes/calibrate_cascade.py DATA WORK

Run `english_head.py`, `hard_audio.py` and `invented_words.py` first. Delete WORK/cascade-items after changing an
input or the first stage's bounds. The sets and their weights are those of `calibrate_sturdy.py`.
"""

import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
from calibrate_sturdy import GAPS, WORDS, crowd_bounds, fit, fit_caught, fit_stumble, heard_by, held_out
from calibrate_words import FOLDS, networks_of
from cascade_items import FIRST, Gatherer, fold_file
from gathering import gathered
from sturdy_sets import recordings

from misheard.acoustic.letter_head import ENGLISH_FOLDER
from misheard.calibration.calibrator import VerdictRules
from misheard.calibration.cascade import BOUNDS
from misheard.calibration.choice import panel_file
from misheard.calibration.file import Calibration, scorer_name, write_calibration
from misheard.calibration.promise import bounds_name
from misheard.witnesses.roster import CASCADES, Panel
from misheard.witnesses.table import Inputs, rows_of

RULES = {
    panel: VerdictRules(0.005, *((0.75, 0.99) if "large" in panel else (0.7, 0.98)))
    for panels in CASCADES.values()
    for panel in panels
}


def named(panel: Panel, scorers: dict, settings: dict) -> Calibration:
    return Calibration(
        networks_of(panel),
        *({scorer_name(kind, panel): one for kind, one in own.items()} for own in (scorers, settings)),
    )


def first_without_each_fold(first: dict[str, Inputs], work: Path) -> np.ndarray:
    """Stores them for the gatherer, and gives each word its probability from the one that has not heard its speaker."""
    words, said = first["word"], np.empty(len(first["word"]["right"]))
    for fold in range(FOLDS):
        scorers = {
            kind: fit(rows_of(first[kind], first[kind]["folds"] != fold), networks=1, **settings)
            for kind, settings in (("word", WORDS), ("gap", GAPS))
        }
        write_calibration(fold_file(work, fold), named(FIRST, scorers, {}))
        said[words["folds"] == fold] = scorers["word"].probability(rows_of(words, words["folds"] == fold))
    return said


def stage_rows(later: dict[str, Inputs], panel: Panel) -> dict[str, Inputs]:
    return {kind: heard_by(later[kind], FIRST, panel) for kind in ("word", "gap")}


def write_stage(panel: Panel, rows: dict[str, Inputs], outcome: np.ndarray, settings: dict) -> None:
    """`outcome` is the probability that each of its words ends with, at whichever stage that is."""
    scorers = {
        "word": fit(rows["word"], **WORDS),
        "caught": fit_caught(rows["word"], outcome),
        "gap": fit(rows["gap"], **GAPS),
        "stumble": fit_stumble(rows["gap"]),
    }
    path = panel_file(ENGLISH_FOLDER, panel)
    path.parent.mkdir(exist_ok=True)
    write_calibration(path, named(panel, scorers, settings | {"rules": asdict(RULES[panel])}))


def main(data: Path, work: Path) -> None:
    jobs = [(number,) for number in range(len(recordings(data, work)))]
    first = gathered(Gatherer.first, Gatherer, data, work, jobs, "first")
    words = first["word"]
    at_first = first_without_each_fold(first, work)
    later = gathered(Gatherer.later, Gatherer, data, work, jobs, "later")
    rows = {panel: stage_rows(later, panel) for stages in CASCADES.values() for panel in stages[1:]}
    said = {panel: held_out(own["word"], **WORDS) for panel, own in rows.items()}
    outcomes = {}
    for quality, stages in CASCADES.items():
        outcome = at_first.copy()
        for bounds, panel in zip(BOUNDS[quality], stages[1:], strict=True):
            # By words alone. The few pieces that go on only for a gap keep their earlier probabilities here.
            pieces = rows[panel]["word"]["pieces"]
            is_asked = np.isin(pieces, words["pieces"][outcome < bounds.settled])
            outcome[np.isin(words["pieces"], pieces[is_asked])] = said[panel][is_asked]
        write_stage(panel, rows[panel], said[panel], {bounds_name("word"): crowd_bounds(words, outcome)})
        outcomes[quality] = outcome
    write_stage(FIRST, first, outcomes["balanced"], {})


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
