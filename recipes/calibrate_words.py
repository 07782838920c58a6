"""Rebuild src/misheard/models/en/calibration/words.json: python recipes/calibrate_words.py DATA WORK

Run `invented_words.py` first. WORK keeps the networks' outputs and the gathered inputs;
delete WORK/words.npz after changing an input.
"""

import sys
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import chain
from pathlib import Path

import numpy as np
from boosting import with_trees
from dev_sets import Texts, clips, invented_clips

from misheard.acoustic.clip import Clip
from misheard.acoustic.store import SHIPPED
from misheard.calibration.calibrator import text_inputs
from misheard.calibration.file import Calibration, read_calibration, scorer_name, write_calibration
from misheard.calibration.promise import bounds_name, error_bounds
from misheard.calibration.scorer import Scorer, fit_scorer
from misheard.model import Model
from misheard.text.tokens import tokenize
from misheard.witnesses.catalogue import needing_only
from misheard.witnesses.evidence import gather
from misheard.witnesses.table import Inputs, joined, rows_of
from misheard.workflows.calibrate import labelled_rows

BALANCED = ("phones", "decoder", "letters")
FAST = ("phones", "decoder")
PANELS = (BALANCED, FAST, ("phones", "letters"), ("phones",), ("letters",))
# People's real errors matter most. Read speech is most of the data and flatters the letter model, so other sets
# count for more than their size.
WEIGHTS = {
    "read/crowd": 2.0,
    "read/recognised": 0.5,
    "accented/reference": 3.0,
    "learners/reference": 2.0,
    "invented/reference": 2.0,
}
FOLDS = 4
TREES = {"word": 300, "gap": 120}


@dataclass(frozen=True)
class Items:
    """Words or gaps. `sets` is like `read/crowd`; `texts` numbers the transcripts; a speaker has one fold."""

    inputs: Inputs
    right: np.ndarray
    sets: np.ndarray
    texts: np.ndarray
    folds: np.ndarray
    speakers: np.ndarray

    @classmethod
    def of(cls, columns: Inputs) -> "Items":
        return cls(
            {n: c for n, c in columns.items() if "." in n},
            **{n: c for n, c in columns.items() if "." not in n},
        )


def fold_of(row: dict) -> int:
    return zlib.crc32(row.get("speaker", row["id"]).encode()) % FOLDS


def prose_model(work: Path) -> Model:
    """With the first phone network, whose calibrators read a text as prose."""
    return Model(SHIPPED / "en", cache=work / "cache", threads=1)


def gather_all(data: Path, work: Path) -> dict[str, Inputs]:
    model = prose_model(work)
    texts, witnesses = Texts(data, model), [model.at_hand[name] for name in BALANCED]
    parts: dict[str, list[dict]] = {"word": [], "gap": []}
    for source, row, samples in chain(clips(data), invented_clips(work)):
        clip = Clip(samples)
        tables = {}
        for text in texts.of(source, row, model.at_hand["decoder"].transcription(clip, row["text"])):
            tokens = tokenize(text.text)
            spoken = [index for index, token in enumerate(tokens) if token.readings]
            key = tuple(tokens[index].readings for index in spoken)
            if key not in tables:
                tables[key] = gather(
                    witnesses, clip, [tokens[index] for index in spoken], model.lexicon
                ).table
            facts = {"sets": f"{source}/{text.kind}", "texts": len(parts["word"])}
            facts |= {"folds": fold_of(row), "speakers": row.get("speaker", "")}
            for kind, rows in labelled_rows(
                tables[key], [*spoken, len(tokens)], text.wrong, text.missing
            ).items():
                parts[kind].append(
                    rows | {name: np.full(len(rows["right"]), fact) for name, fact in facts.items()}
                )
    return {kind: joined(rows) for kind, rows in parts.items()}


def saved_items(path: Path, gather: Callable[[], dict[str, Inputs]]) -> dict[str, Items]:
    if not path.exists():
        np.savez(
            path, **{f"{kind} {name}": c for kind, columns in gather().items() for name, c in columns.items()}
        )
    with np.load(path) as arrays:
        kinds = dict.fromkeys(name.split()[0] for name in arrays)
        return {k: Items.of({n.split()[1]: arrays[n] for n in arrays if n.split()[0] == k}) for k in kinds}


def dev_items(data: Path, work: Path) -> dict[str, Items]:
    return saved_items(work / "words.npz", lambda: gather_all(data, work))


def with_panel(inputs: Inputs, panel: tuple[str, ...]) -> Inputs:
    return {
        name: one
        for kind in ("word", "gap", "dispute", "transcribed")
        for name, one in needing_only(kind, inputs, panel).items()
    }


@cache
def prose_inputs() -> frozenset[str]:
    """The first phone network's scorers keep the inputs that they were released with."""
    files = SHIPPED.glob("en/calibration/*.json")
    return frozenset(
        name for file in files for scorer in read_calibration(file).scorers.values() for name in scorer.inputs
    )


def networks_of(panel: tuple[str, ...]) -> dict[str, str]:
    return {name: Model().at_hand[name].network for name in panel}


def fit(
    items: Items,
    panel: tuple[str, ...],
    rows: np.ndarray | None = None,
    trees: int = 0,
    boosting: dict | None = None,
    **settings,
) -> Scorer:
    rows = np.arange(len(items.right)) if rows is None else rows
    weights = np.array([WEIGHTS.get(name, 1.0) for name in items.sets[rows]])
    inputs = {
        name: one[rows] for name, one in with_panel(items.inputs, panel).items() if name in prose_inputs()
    }
    scorer = fit_scorer(
        inputs, items.right[rows], weights=weights, **{"penalty": 0.5, "steps": 1200} | settings
    )
    return (
        with_trees(scorer, inputs, items.right[rows], weights, trees, **boosting or {}) if trees else scorer
    )


def held_out(items: Items, panel: tuple[str, ...], networks: int = 1, **settings) -> np.ndarray:
    """Each item's probability from a scorer that has not heard its speaker."""
    probabilities = np.empty(len(items.right))
    for fold in range(FOLDS):
        own = items.folds == fold
        scorer = fit(items, panel, ~own, networks=networks, **settings)
        probabilities[own] = scorer.probability(rows_of(items.inputs, own))
    return probabilities


def fit_whole_text(words: Items, said: np.ndarray, gaps: Items, whole: np.ndarray) -> Scorer:
    inputs, right, weights = [], [], []
    for text in np.unique(gaps.texts):
        in_words, in_gaps = words.texts == text, gaps.texts == text
        inputs.append(text_inputs(said[in_words], 1 - whole[in_gaps]))
        right.append(words.right[in_words].all() and gaps.right[in_gaps].all())
        weights.append(WEIGHTS.get(gaps.sets[in_gaps][0], 1.0))
    return fit_scorer(joined(inputs), right, weights=weights, hidden=(8,), steps=1000)


def main(data: Path, work: Path) -> None:
    items = dev_items(data, work)
    scorers = {
        scorer_name(kind, panel): fit(own, panel, networks=3, trees=TREES[kind] * ("decoder" in panel))
        for panel in PANELS
        for kind, own in items.items()
    }
    words, gaps = items["word"], items["gap"]
    said = {panel: held_out(words, panel, trees=TREES["word"]) for panel in (BALANCED, FAST)}
    scorers["text"] = fit_whole_text(words, said[BALANCED], gaps, held_out(gaps, BALANCED))
    crowd = words.sets == "read/crowd"
    basis = f"crowd workers' of audiobooks, with {1 - words.right[crowd].mean():.0%} of their words wrong"
    settings = {
        bounds_name(scorer_name("word", panel)): error_bounds(
            p[crowd], ~words.right[crowd], words.speakers[crowd], basis
        )
        for panel, p in said.items()
    }
    write_calibration(
        SHIPPED / "en/calibration/words.json", Calibration(networks_of(BALANCED), scorers, settings)
    )


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
