"""Rebuild src/misheard/models/en/head/calibration: python recipes/calibrate_cascade.py DATA WORK

Run `english_head.py`, `hard_audio.py` and `invented_words.py` first. Delete WORK/cascade-items after changing an
input. The sets and their weights are those of `calibrate_sturdy.py`.
"""

import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
from calibrate_sturdy import (
    GAPS,
    WEIGHTS,
    WORDS,
    crowd_bounds,
    fit,
    fit_caught,
    fit_stumble,
    heard_by,
    held_out,
    rules_of,
)
from calibrate_words import networks_of
from cascade_items import Gatherer
from gathering import gathered
from sturdy_sets import recordings

from misheard.acoustic.letter_head import ENGLISH_FOLDER
from misheard.calibration.calibrator import Chances
from misheard.calibration.cascade import BOUNDS, Bounds
from misheard.calibration.choice import panel_file
from misheard.calibration.file import Calibration, scorer_name, write_calibration
from misheard.calibration.promise import bounds_name
from misheard.witnesses.roster import STAGES, Panel
from misheard.witnesses.table import Inputs

PUPILS, TEACHER_SHARE = 2, 0.6  # the first stages learn from the last two
# The first stages are Whisper's, so they must learn well where its own text goes wrong, to send that on.
AS_PUPIL = WORDS | {"by_set": WEIGHTS | {"decoder": 1.0}}


def spread(said: np.ndarray, rows: Inputs, pieces: np.ndarray, others: np.ndarray) -> np.ndarray:
    """For the words of all `pieces`: what was `said` of `rows`, and `others` where their stage was not asked."""
    every = others.copy()
    every[np.isin(pieces, rows["pieces"])] = said
    return every


def lessons(words: list[Inputs], said: list[np.ndarray]) -> list[Inputs]:
    """The pupils' rows, labelled in part by what the last stages `said`. That tells plain errors from faint ones."""
    pieces = words[0]["pieces"]
    letters = spread(said[0], words[PUPILS], pieces, words[0]["right"].astype(float))
    taught = (letters + spread(said[1], words[PUPILS + 1], pieces, letters)) / 2
    return [
        rows
        | {
            "right": (1 - TEACHER_SHARE) * rows["right"]
            + TEACHER_SHARE * taught[np.isin(pieces, rows["pieces"])]
        }
        for rows in words[:PUPILS]
    ]


def outcome_of(bounds: tuple[Bounds, ...], words: list[Inputs], said: list[np.ndarray]) -> np.ndarray:
    """The probability that each word ends with. `words` and `said` have each stage's rows and probabilities.

    It goes by words alone, so the few pieces that go on only for a gap keep their earlier probabilities here.
    """
    pieces, outcome = words[0]["pieces"], said[0].copy()
    going = np.split(np.arange(len(pieces)), np.flatnonzero(np.diff(pieces)) + 1)
    for own, rows, later in zip(bounds, words[1:], said[1:], strict=False):
        next_said = spread(later, rows, pieces, outcome)
        going = [
            one for one in going if own.are_exceeded(Chances(outcome[one], np.zeros(1), np.zeros(0, bool)))
        ]
        outcome[np.concatenate(going)] = next_said[np.concatenate(going)]
    return outcome


def write_stage(panel: Panel, scorers: dict, settings: dict) -> None:
    named = (
        {scorer_name(kind, panel): one for kind, one in own.items()}
        for own in (scorers, settings | {"rules": asdict(rules_of(panel))})
    )
    path = panel_file(ENGLISH_FOLDER, panel)
    path.parent.mkdir(exist_ok=True)
    write_calibration(path, Calibration(networks_of(panel), *named))


def main(data: Path, work: Path) -> None:
    jobs = [(number,) for number in range(len(recordings(data, work)))]
    items = gathered(Gatherer.gather, Gatherer, data, work, jobs, "pieces")
    words = [heard_by(items["word"], STAGES[0], panel) for panel in STAGES]
    said = [held_out(rows, **WORDS) for rows in words[PUPILS:]]
    courses = [
        *((rows, AS_PUPIL) for rows in lessons(words, said)),
        *((rows, WORDS) for rows in words[PUPILS:]),
    ]
    # These lean a little high: a pupil's teachers have heard the speakers that it is tried on.
    said[:0] = (held_out(rows, **settings) for rows, settings in courses[:PUPILS])
    # By the stage at which each quality ends.
    outcomes = {len(bounds): outcome_of(bounds, words, said) for bounds in BOUNDS.values()}
    for stage, (panel, (rows, settings)) in enumerate(zip(STAGES, courses, strict=True)):
        gaps = heard_by(items["gap"], STAGES[0], panel)
        scorers = {
            "word": fit(rows, **settings),
            # An error that the first stage suspects is still caught later.
            "caught": fit_caught(words[stage], said[stage] if stage else outcomes[len(BOUNDS["balanced"])]),
            "gap": fit(gaps, **GAPS),
            "stumble": fit_stumble(gaps),
        }
        write_stage(
            panel, scorers, {bounds_name("word"): crowd_bounds(words[0], outcomes[stage])} if stage else {}
        )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
