"""Rebuild src/misheard/models/en/sturdy/calibration: python recipes/calibrate_sturdy.py DATA WORK

Run `hard_audio.py` and `invented_words.py` first. Delete WORK/sturdy-items after changing an input.
The real conversation of the dev set is gathered too, but only to tune the settings here: nothing is fitted on it.
"""

import json
import re
import sys
from collections import defaultdict
from dataclasses import asdict
from pathlib import Path

import numpy as np
from boosting import with_trees
from calibrate_words import FOLDS, networks_of, with_panel
from gathering import gathered, padded
from sturdy_items import Gatherer
from sturdy_sets import recordings

from misheard.acoustic.store import SHIPPED
from misheard.calibration.calibrator import VerdictRules
from misheard.calibration.choice import panel_file
from misheard.calibration.file import Calibration, layered, scorer_name, write_calibration
from misheard.calibration.promise import bounds_name, error_bounds
from misheard.calibration.scorer import Scorer, fit_scorer
from misheard.tasks.transcribe.disputes import KEEP_GAP, KEEP_WORDS, Dispute, settled
from misheard.witnesses.catalogue import catalogue
from misheard.witnesses.roster import Panel
from misheard.witnesses.table import Inputs, rows_of

FAST = ("sturdy", "decoder")
BALANCED = (*FAST, "letters")
PANELS = (FAST, BALANCED, (*BALANCED, "large"), (*FAST, "large"))
# By set, by kind of text, or both. People's real errors matter most. A recogniser errs where the audio is poor,
# and people do not, so too many of its errors would teach a calibrator to doubt whatever it cannot hear.
WEIGHTS = {
    "crowd": 3.5,
    "decoder": 0.15,
    "large": 0.15,
    "tiny": 0.15,
    "accented/reference": 3.0,
    "learners/reference": 2.0,
    "invented/reference": 2.0,
}
WORDS = {"hidden": (32,), "penalty": 0.5, "steps": 1500, "trees": 400}
GAPS = WORDS | {"steps": 1000, "trees": 200}
SMALL = {"hidden": (16,), "penalty": 0.3, "steps": 800}
TRANSCRIBED = SMALL | {"trees": 200, "boosting": {"share": 0.75, "num_leaves": 10, "extra_trees": True}}
TRANSCRIBED_BALANCED = SMALL | {
    "penalty": 1.5,
    "trees": 300,
    "boosting": {"share": 0.75, "num_leaves": 14, "min_data_in_leaf": 20, "extra_trees": True},
}
OF_THE_GAP = re.compile(
    r"\.(over_clear|speech|unexplained|not_silent|room|clarity|stray|like_|extra_(pace|words|letters|is_)"
    r"|first|last|(lead|lost)_next)"
)


def rules_of(panel: Panel) -> VerdictRules:
    """On held-out dev speakers, these let under a fifth of the wrong words pass unmarked in each rough condition."""
    return VerdictRules(0.005, *((0.75, 0.99) if "large" in panel else (0.7, 0.98)))


def weights_of(sets: np.ndarray, by_set: dict = WEIGHTS) -> np.ndarray:
    names, places = np.unique(sets, return_inverse=True)
    return np.array([np.prod([by_set.get(key, 1.0) for key in {name, *name.split("/")}]) for name in names])[
        places
    ]


def heard_by(rows: Inputs, *panels: Panel) -> Inputs:
    """The rows that these panels were asked about, with their inputs and the facts."""
    inputs = {name: column for panel in panels for name, column in with_panel(rows, panel).items()}
    asked = ~np.any([np.isnan(column) for column in inputs.values()], axis=0)
    return rows_of(inputs | {name: column for name, column in rows.items() if "." not in name}, asked)


def is_for_tuning(rows: Inputs) -> np.ndarray:
    return np.char.startswith(rows["sets"], "conversation")


def fit(
    rows: Inputs,
    trees: int = 0,
    boosting: dict | None = None,
    networks: int = 3,
    by_set: dict = WEIGHTS,
    **settings,
) -> Scorer:
    rows = rows_of(rows, ~is_for_tuning(rows))
    inputs, weights = (
        {name: column for name, column in rows.items() if "." in name},
        weights_of(rows["sets"], by_set),
    )
    scorer = fit_scorer(inputs, rows["right"], weights=weights, networks=networks, **settings)
    return with_trees(scorer, inputs, rows["right"], weights, trees, **boosting or {}) if trees else scorer


def held_out(rows: Inputs, **settings) -> np.ndarray:
    """Each row's probability from a scorer that has not heard its speaker."""
    probabilities = np.empty(len(rows["right"]))
    for fold in range(FOLDS):
        own = rows["folds"] == fold
        probabilities[own] = fit(rows_of(rows, ~own), networks=1, **settings).probability(rows_of(rows, own))
    return probabilities


def fit_caught(words: Inputs, said: np.ndarray) -> Scorer:
    """That a wrong word is doubted, from inputs that do not depend on whether it is wrong."""
    trust = {name for name, one in catalogue("word").items() if "trust" in one.families}
    kept = {name: column for name, column in words.items() if name in trust or "." not in name}
    is_typed = np.char.endswith(words["sets"], "/crowd") | np.char.endswith(words["sets"], "/planted")
    return fit(
        rows_of({**kept, "right": said < 0.5}, is_typed & ~words["right"]),
        hidden=(8,),
        penalty=2.0,
        steps=600,
    )


def fit_stumble(gaps: Inputs) -> Scorer:
    """On texts that were tidied, since `--style verbatim` is asked of those that may have been.

    Our stumbles are spliced in. With every input, the scorer learns the splices and misses real ones.
    """
    kept = {name: column for name, column in gaps.items() if "." not in name or OF_THE_GAP.search(name)}
    tidied = rows_of({**kept, "right": gaps["fluent"]}, np.char.endswith(gaps["sets"], "/clean"))
    return fit(tidied, **SMALL, trees=60)


def verifying(items: dict[str, Inputs], panel: Panel) -> Calibration:
    words, gaps = heard_by(items["word"], panel), heard_by(items["gap"], panel)
    said = held_out(words, **WORDS)
    scorers = {
        "word": fit(words, **WORDS),
        "caught": fit_caught(words, said),
        "gap": fit(gaps, **GAPS),
        "stumble": fit_stumble(gaps),
    }
    settings = {bounds_name("word"): crowd_bounds(words, said), "rules": asdict(rules_of(panel))}
    return Calibration({}, scorers, settings)


def crowd_bounds(words: Inputs, said: np.ndarray) -> dict:
    crowd = words["sets"] == "read/crowd"
    wrong = 1 - words["right"][crowd].mean()
    basis = f"those that crowd workers typed of audiobooks, with {wrong:.0%} of their words wrong"
    return error_bounds(said[crowd], ~words["right"][crowd], words["speakers"][crowd], basis)


def transcribing(items: dict[str, Inputs], panel: Panel, data: Path, work: Path) -> Calibration:
    proposer = "large" if "large" in panel else "decoder"
    asked = (*panel, "reader") if panel == BALANCED else panel
    words, scorers = heard_by(items[f"proposed-{proposer}"], asked), {}
    if "letters" in panel:
        disputed = {kind: heard_by(items[f"{kind}-{proposer}"], panel) for kind in (KEEP_WORDS, KEEP_GAP)}
        scorers = {kind: fit(rows, **SMALL) for kind, rows in disputed.items()}
        texts = settled_texts(list(disputed.values()))
        jobs = [(number, proposer, text) for number, text in texts.items()]
        changed = gathered(Gatherer.settle, Gatherer, data, work, jobs, f"settled-{proposer}")[
            f"settled-{proposer}"
        ]
        words = heard_by(padded([rows_of(words, ~np.isin(words["texts"], list(texts))), changed]), asked)
    settings = TRANSCRIBED_BALANCED if panel == BALANCED else TRANSCRIBED
    read = words["sets"] == "read"
    confidence, basis = held_out(words, **settings)[read], "its own of clearly read audiobooks"
    bounds = error_bounds(confidence, ~words["right"][read], words["speakers"][read], basis)
    return Calibration(
        {}, scorers | {"transcribed": fit(words, **settings)}, {bounds_name("transcribed"): bounds}
    )


def settled_texts(disputed: list[Inputs]) -> dict[int, str]:
    """The texts that disputes change, by recording. The chooser must not have heard their speaker."""
    words, lost = {}, defaultdict(list)
    for rows in disputed:
        is_lost = held_out(rows, **SMALL) < 0.5
        for number, stored in zip(rows["texts"][is_lost].tolist(), rows["disputes"][is_lost], strict=True):
            words[number], (first, last, rival) = json.loads(stored)
            lost[number].append(Dispute(first, last, tuple(rival)))
    return {n: " ".join(settled(words[n], sorted(lost[n], key=lambda one: one.first))) for n in sorted(lost)}


def main(data: Path, work: Path) -> None:
    items = gathered(
        Gatherer.gather, Gatherer, data, work, [(n,) for n in range(len(recordings(data, work)))], "texts"
    )
    for panel in PANELS:
        both = layered([verifying(items, panel), transcribing(items, panel, data, work)])
        scorers, settings = (
            {scorer_name(kind, panel): one for kind, one in own.items()}
            for own in (both.scorers, both.settings)
        )
        write_calibration(
            panel_file(SHIPPED / "en/sturdy", panel), Calibration(networks_of(panel), scorers, settings)
        )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
