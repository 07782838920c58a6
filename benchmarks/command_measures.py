"""What each measure adds to the calibrator of commands: python benchmarks/command_measures.py DATA WORK

Boosted trees are fitted to the English inputs of `recipes/commands.py`, with and without each measure, on dev.
Each speaker is scored by trees that were fitted on others. WORK keeps those inputs, and may be the recipe's.
"""

import sys
import time
from collections import defaultdict
from functools import partial
from itertools import groupby
from pathlib import Path

import lightgbm
import numpy as np
from harness import change_interval, print_table, stored
from word_measures import BOOSTING, context, enhanced

sys.path.append(str(Path(__file__).parents[1] / "recipes"))
from commands_trials import FOLDS, Trials, gathered

from misheard.evaluation.metrics import normalised_cross_entropy
from misheard.model import Model
from misheard.records import Segment
from misheard.tasks.listen.panels import PHONES
from misheard.witnesses.catalogue import needing_only

TREES = 200
EVERY = 2  # clips
# Each row's inputs, by a part of their names.
READ = {
    "one-pass, catch-all": ("one-pass", "catch-all"),
    "background posteriors": ("mpp-",),
    "the loops' best paths": ("_loop",),
    "priming": ("primed",),
}
OFFERED = {"enhanced": enhanced, "context": context}


def offered(data: Path, model: Model, found: list[dict]) -> dict:
    """The inputs of the measures that the calibrator does not read, and their CPU milliseconds for a command."""
    trials, columns, spent = Trials(data, model), defaultdict(list), defaultdict(list)
    for number, own in groupby(found, lambda example: example["clip"]):
        heard, commands = trials.audio(number).phones, [[Segment(*p) for p in one["phones"]] for one in own]
        for paper, judge_of in OFFERED.items():
            began = time.process_time()
            judge = judge_of(model, heard)
            for place, phones in enumerate(commands):
                for name, (value,) in judge([phones]).items():
                    columns[f"{paper}:{name}"].append(value)
                if not place:
                    spent[f"cost {paper}"].append(1000 * (time.process_time() - began))
    return columns | {name: np.median(times) for name, times in spent.items()}


def held_out(columns: dict, names: list[str], found: list[dict]) -> np.ndarray:
    x = np.column_stack([columns[name] for name in names]).astype(np.float32)
    right, fold, grammar = (np.array([one[key] for one in found]) for key in ("right", "fold", "grammar"))
    chances = np.zeros(len(x))
    for held in range(FOLDS):
        fitted = (fold != held) & (grammar == "random")
        trees = lightgbm.train(BOOSTING, lightgbm.Dataset(x[fitted], right[fitted].astype(float)), TREES)
        chances[fold == held] = trees.predict(x[fold == held])
    return chances


def changes(columns: dict, own: list[str], found: list[dict]) -> dict[str, str]:
    right, clips = (np.array([one[key] for one in found]) for key in ("right", "clip"))
    wrong, base = ~right, held_out(columns, own, found)
    variants = {
        f"without {name}": [one for one in own if not any(part in one for part in parts)]
        for name, parts in READ.items()
    } | {paper: own + [one for one in columns if one.startswith(f"{paper}:")] for paper in OFFERED}
    return {"the calibrator's inputs": f"{normalised_cross_entropy(base, wrong):.3f}"} | {
        name: change_interval(normalised_cross_entropy, base, held_out(columns, names, found), wrong, clips)
        if names != own
        else ""
        for name, names in variants.items()
    }


def main(data: Path, work: Path) -> None:
    model = Model(language="en", threads=1, cache=work / "cache")
    pairs = gathered(data, work, model)
    # Both panels are then judged on the same commands.
    found = [both for alone, both in pairs if alone["text"] == both["text"] and not both["clip"] % EVERY]
    columns = stored(work / "command-measures.npz", partial(offered, data, model, found))
    own = list(found[0]["command"])
    columns |= {name: np.array([one["command"][name] for one in found]) for name in own}
    full, fast = (
        changes(columns, names, found) for names in (own, list(needing_only("command", columns, PHONES)))
    )
    lines = [
        [name, full[name], fast[name], str(np.round(columns.get(f"cost {name}", 0), 1) or "")]
        for name in full
    ]
    print_table([f"NCE on {len(found)} trials", "balanced", "fast", "CPU milliseconds"], lines)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
