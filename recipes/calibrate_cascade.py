"""Rebuild src/misheard/models/en/head/calibration: python recipes/calibrate_cascade.py DATA WORK

Run `english_head.py`, `hard_audio.py` and `invented_words.py` first. Delete WORK/cascade-items after changing an
input. The sets and their weights are those of `calibrate_sturdy.py`.
"""

import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
from calibrate_sturdy import GAPS, WORDS, crowd_bounds, fit, fit_caught, fit_stumble, heard_by, held_out
from calibrate_words import networks_of
from cascade_items import Gatherer
from gathering import gathered
from sturdy_sets import recordings

from misheard.acoustic.letter_head import ENGLISH_FOLDER
from misheard.calibration.calibrator import Chances, VerdictRules
from misheard.calibration.cascade import BOUNDS, Bounds
from misheard.calibration.choice import panel_file
from misheard.calibration.file import Calibration, scorer_name, write_calibration
from misheard.calibration.promise import bounds_name
from misheard.witnesses.roster import STAGES, Panel
from misheard.witnesses.table import Inputs

RULES = {panel: VerdictRules(0.005, *((0.75, 0.99) if "large" in panel else (0.7, 0.98))) for panel in STAGES}


def outcome_of(bounds: tuple[Bounds, ...], words: list[Inputs], said: list[np.ndarray]) -> np.ndarray:
    """The probability that each word ends with. `words` and `said` have each stage's rows and probabilities.

    It goes by words alone, so the few pieces that go on only for a gap keep their earlier probabilities here.
    """
    pieces, outcome = words[0]["pieces"], said[0].copy()
    going = np.split(np.arange(len(pieces)), np.flatnonzero(np.diff(pieces)) + 1)
    for own, rows, later in zip(bounds, words[1:], said[1:], strict=False):
        next_said = outcome.copy()
        next_said[np.isin(pieces, rows["pieces"])] = later
        going = [one for one in going if own.are_exceeded(Chances(outcome[one], np.zeros(1), np.zeros(0, bool)))]
        outcome[np.concatenate(going)] = next_said[np.concatenate(going)]
    return outcome


def write_stage(panel: Panel, words: Inputs, gaps: Inputs, outcome: np.ndarray, settings: dict) -> None:
    """`outcome` is the probability that each of its words ends with, at whichever stage that is."""
    scorers = {
        "word": fit(words, **WORDS),
        "caught": fit_caught(words, outcome),
        "gap": fit(gaps, **GAPS),
        "stumble": fit_stumble(gaps),
    }
    named = (
        {scorer_name(kind, panel): one for kind, one in own.items()}
        for own in (scorers, settings | {"rules": asdict(RULES[panel])})
    )
    path = panel_file(ENGLISH_FOLDER, panel)
    path.parent.mkdir(exist_ok=True)
    write_calibration(path, Calibration(networks_of(panel), *named))


def main(data: Path, work: Path) -> None:
    jobs = [(number,) for number in range(len(recordings(data, work)))]
    items = gathered(Gatherer.gather, Gatherer, data, work, jobs, "pieces")
    words = [heard_by(items["word"], *STAGES[: stage + 1]) for stage in range(len(STAGES))]
    said = [held_out(rows, **WORDS) for rows in words]
    # By the stage at which each quality ends.
    outcomes = {len(bounds): outcome_of(bounds, words, said) for bounds in BOUNDS.values()}
    for stage, panel in enumerate(STAGES):
        gaps = heard_by(items["gap"], *STAGES[: stage + 1])
        if stage in outcomes:
            promise = {bounds_name("word"): crowd_bounds(words[0], outcomes[stage])}
            write_stage(panel, words[stage], gaps, said[stage], promise)
        else:
            write_stage(panel, words[stage], gaps, outcomes[len(BOUNDS["balanced"])], {})


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
