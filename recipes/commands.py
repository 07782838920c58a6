"""Rebuild models/LANGUAGE/calibration/commands.json: python recipes/commands.py DATA WORK en|zh [CACHE]

Each dev clip is tried against several random grammars. WORK keeps the inputs that this gives; delete its files
after any change to the networks or the search. The dev sets' own grammars and their mirrors are never fitted on.
They give the cross-validated figures that are printed.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from boosting import with_trees
from commands_trials import FOLDS, Trials, gathered, is_kindred, kept

from misheard.acoustic.store import SHIPPED
from misheard.calibration.file import Calibration, write_calibration
from misheard.calibration.scorer import fit_scorer, sigmoid
from misheard.evaluation.metrics import normalised_cross_entropy
from misheard.model import Model
from misheard.tasks.listen.panels import CLOSE_CALL, PHONES, WITH_DECODER, WITH_LETTERS, scorer_name
from misheard.witnesses.catalogue import needing_only

NETWORK = {"hidden": (32,), "penalty": 2.5, "steps": 1500}
LETTERS_EVERY = 3  # clips; its scorer has few inputs, so it needs few


def columns(rows, panel):
    return {name: np.array([row[name] for row in rows]) for name in needing_only("command", rows[0], panel)}


def fields(found, *names):
    return (np.array([example[name] for example in found]) for name in names)


def fit_first(inputs, right, networks=4):
    scorer = fit_scorer(inputs, right, networks=networks, **NETWORK)
    return with_trees(scorer, inputs, right, None, 250, 0.5, num_leaves=12, extra_trees=True)


def fit_second(inputs, right, networks=0):
    """Close calls are few, so it is a logistic regression."""
    return fit_scorer(inputs, right, hidden=(), penalty=10)


def cross_validated(fit, inputs, found, usable=True):
    """A scorer of the random grammars, and each example's log odds from one that did not hear its speaker."""
    right, grammar, fold = fields(found, "right", "grammar", "fold")

    def fitted(among, **settings):
        picked = among & usable & (grammar == "random")
        return fit({name: column[picked] for name, column in inputs.items()}, right[picked], **settings)

    odds = np.zeros(len(found))
    for held in range(FOLDS):
        odds[fold == held] = fitted(fold != held, networks=1).log_odds(inputs)[fold == held]
    return fitted(fold >= 0), odds


def report(panel, found, odds):
    right, grammar, kind = fields(found, "right", "grammar", "kind")
    for pair in product(sorted(set(kind)), sorted(set(grammar))):
        if (picked := (kind == pair[0]) & (grammar == pair[1])).any():
            accepted, truth = odds[picked] >= 0, right[picked]
            print(
                f"{'+'.join(panel)}, {pair[0]}, {pair[1]} grammars: {picked.sum()} trials, "
                f"{np.sum(accepted & ~truth)} wrongly accepted, {np.sum(truth & ~accepted)} wrongly rejected, "
                f"CER {np.mean(accepted != truth):.3f}, {np.mean(abs(odds[picked]) < CLOSE_CALL):.0%} close"
            )


def with_close_calls(found, odds, path, trials):
    """The scorer that asks the letter model."""
    clips, kind = fields(found, "clip", "kind")
    # The orders of coffee are the only long commands, so none of them is left out.
    close = np.flatnonzero((abs(odds) < CLOSE_CALL) & ((clips % LETTERS_EVERY == 0) | (kind == "coffee")))
    examples = [found[index] for index in close]
    rows = kept(path, lambda: list(trials().with_letters(examples)))
    first = columns(rows, WITH_DECODER)
    inputs = {name: column for name, column in columns(rows, WITH_LETTERS).items() if name not in first}
    # How much a spelling tells depends on how much of it there is.
    inputs |= {"command": odds[close], "phones": first["phones"]}
    scorer, second = cross_validated(fit_second, inputs, examples)
    right, grammar = fields(examples, "right", "grammar")
    for name, own in (("without", odds[close]), ("with", second)):
        wrong = (own >= 0) != right
        print(
            f"{len(own)} close calls {name} letters: {wrong.sum()} errors, {wrong[grammar != 'random'].sum()} on the "
            f"sets' grammars, NCE {normalised_cross_entropy(sigmoid(own), ~right):.3f}"
        )
    return scorer


def fit_parts(found, odds, panel):
    parts = [
        (row | {"command": whole}, truth)
        for example, whole in zip(found, odds, strict=True)
        if example["grammar"] == "random"
        for row, truth in example["parts"]
    ]
    rows, truths = zip(*parts, strict=True)
    return fit_scorer(columns(rows, panel), truths, networks=2, **NETWORK)


def main(data, work, language, cache=None):
    model = Model(language=language, threads=1, cache=cache)
    pairs = gathered(data, work, model)
    scorers = {}
    for panel, found in zip((PHONES, WITH_DECODER), zip(*pairs, strict=True), strict=True):
        inputs = columns([example["command"] for example in found], panel)
        # Kindred words teach what priming is worth. Without the decoder, they only let more near misses through.
        usable = [panel != PHONES or not is_kindred(example["kind"], example["trial"]) for example in found]
        scorers[scorer_name("command", panel)], odds = cross_validated(
            fit_first, inputs, found, np.array(usable)
        )
        report(panel, found, odds)
        if panel == WITH_DECODER and model.networks.letters:
            scorers[scorer_name("command", WITH_LETTERS)] = with_close_calls(
                found, odds, work / f"close-calls-{language}.json", lambda: Trials(data, model)
            )
        scorers[scorer_name("part", panel)] = fit_parts(found, odds, panel)
    heard_by = {name: model.at_hand[name].network for name in ("phones", "sturdy") if name in model.at_hand}
    write_calibration(SHIPPED / language / "calibration" / "commands.json", Calibration(heard_by, scorers))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
