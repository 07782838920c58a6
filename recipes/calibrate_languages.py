"""Rebuild src/misheard/models/any/calibration: python recipes/calibrate_languages.py DATA WORK

Run `letter_head.py` first. Delete WORK/language-items after changing an input.
It prints each dev language's figures from a calibrator that was fitted without that language.
"""

import sys
from dataclasses import asdict
from pathlib import Path

import numpy as np
from boosting import with_trees
from calibrate_sturdy import heard_by
from gathering import gathered
from language_items import WITNESSES, LanguageGatherer
from language_sets import recordings

from misheard.acoustic.letter_head import FOLDER
from misheard.calibration.calibrator import WHOLE_TEXT, VerdictRules, text_inputs
from misheard.calibration.choice import panel_file
from misheard.calibration.file import Calibration, scorer_name, write_calibration
from misheard.calibration.scorer import Scorer, fit_scorer
from misheard.evaluation import metrics
from misheard.model import Model
from misheard.witnesses.roster import Panel
from misheard.witnesses.table import Inputs, joined, rows_of

PANELS = (WITNESSES[:1], WITNESSES[:2], WITNESSES)
# A recogniser errs where the audio is poor, and people do not. Too many of its errors would teach a calibrator
# to doubt whatever it cannot hear.
WEIGHTS = {
    "dev": 1.5,
    "planted": 2.5,
    "crowd": 2.0,
    "reference": 1.5,
    "rough": 0.6,
    "english": 0.5,
    "tiny": 0.1,
    "gross": 0.3,
}
WORDS = {"hidden": (32,), "penalty": 1.0, "steps": 600, "trees": 250}
GAPS = WORDS | {"trees": 150}
# Whisper small is dear, so it has heard fewer clips.
WITH_LESS_DATA = {"penalty": 8.0, "steps": 400, "boosting": {"extra_trees": True, "num_leaves": 12}}
TRANSCRIBED = {"hidden": (16,), "penalty": 2.0, "steps": 600, "trees": 100}
RULES = VerdictRules(least_omission=0.01)
FOLDS = 3


def weights_of(rows: Inputs) -> np.ndarray:
    names, places = np.unique(rows["sets"], return_inverse=True)
    return np.array([np.prod([WEIGHTS.get(key, 1.0) for key in name.split("/")]) for name in names])[places]


def fit(rows: Inputs, trees: int, networks: int = 3, boosting: dict | None = None, **settings) -> Scorer:
    inputs, weights = {name: column for name, column in rows.items() if "." in name}, weights_of(rows)
    scorer = fit_scorer(inputs, rows["right"], weights=weights, networks=networks, **settings)
    return with_trees(scorer, inputs, rows["right"], weights, trees, **boosting or {})


def left_out(rows: Inputs, groups: list[list[str]], **settings) -> np.ndarray:
    """Each row's probability from a scorer that has met none of its group's languages. NaN if it is in no group."""
    probabilities = np.full(len(rows["right"]), np.nan)
    for own in (np.isin(rows["languages"], group) for group in groups):
        probabilities[own] = fit(rows_of(rows, ~own), networks=1, **settings).probability(rows_of(rows, own))
    return probabilities


def report(words: Inputs, panel: Panel) -> None:
    planted = words["sets"] == "dev/planted"
    languages = sorted(set(words["languages"][planted]))
    said = left_out(words, [[language] for language in languages], **WORDS)
    for language in languages:
        own = planted & (words["languages"] == language)
        confidence, wrong = said[own], ~words["right"][own]
        print(
            f"{'+'.join(panel)} {language}: AP {metrics.average_precision(confidence, wrong):.3f}, "
            f"right words doubted {np.mean(confidence[~wrong] < 0.5):.1%}"
        )


def fit_whole_text(words: Inputs, gaps: Inputs, more: dict) -> Scorer:
    languages = sorted(set(gaps["languages"]))
    folds = [languages[fold::FOLDS] for fold in range(FOLDS)]
    said, whole = left_out(words, folds, **WORDS | more), left_out(gaps, folds, **GAPS | more)
    inputs, right, weights, gap_weights = [], [], [], weights_of(gaps)
    for text in np.unique(gaps["texts"]):
        in_words, in_gaps = words["texts"] == text, gaps["texts"] == text
        inputs.append(text_inputs(said[in_words], 1 - whole[in_gaps]))
        right.append(words["right"][in_words].all() and gaps["right"][in_gaps].all())
        weights.append(gap_weights[in_gaps][0])
    return fit_scorer(joined(inputs), right, weights=weights, hidden=(8,), steps=1000, networks=3)


def calibration(items: dict[str, Inputs], panel: Panel) -> Calibration:
    words, gaps = heard_by(items["word"], panel), heard_by(items["gap"], panel)
    more = WITH_LESS_DATA if "polyglot_large" in panel else {}
    scorers = {
        "word": fit(words, **WORDS | more),
        "gap": fit(gaps, **GAPS | more),
        "transcribed": fit(heard_by(items[f"proposed-{panel[-1]}"], panel), **TRANSCRIBED),
    }
    named = {scorer_name(kind, panel): scorer for kind, scorer in scorers.items()}
    at_hand = Model(language="de").at_hand
    return Calibration(
        {name: at_hand[name].network for name in panel},
        named | {WHOLE_TEXT: fit_whole_text(words, gaps, more)},
        {scorer_name("rules", panel): asdict(RULES)},
    )


def main(data: Path, work: Path) -> None:
    jobs = [(number,) for number in range(len(recordings(data)))]
    items = gathered(LanguageGatherer.gather, LanguageGatherer, data, work, jobs, "texts")
    (FOLDER / "calibration").mkdir(exist_ok=True)
    for panel in PANELS:
        write_calibration(panel_file(FOLDER, panel), calibration(items, panel))
    report(heard_by(items["word"], PANELS[1]), PANELS[1])


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
