"""Rebuild src/misheard/models/en/calibration/words.json: python recipes/calibrate_words.py DATA WORK

WORK keeps the networks' outputs and the gathered inputs; delete WORK/words.npz after changing an input.
"""

import sys
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from dev_sets import Texts, clips

from misheard.acoustic.model import SHIPPED
from misheard.calibration.evidence import Opinions, gather
from misheard.calibration.file import Calibration, write_calibration
from misheard.calibration.inputs import OPINIONS, joined, needing_only, rows_of, scorer_name
from misheard.calibration.scorer import Inputs, Scorer, fit_scorer
from misheard.calibration.whole_text import text_inputs
from misheard.tasks.model import Model
from misheard.text.tokens import tokenize

OPINION_SETS = (OPINIONS, ("phones", "decoder"), ("phones", "letters"), ("phones",), ("letters",))
# Read speech is most of the data and flatters the letter model, so the other sets count for more than their size.
WEIGHTS = {
    "read/reference": 0.3,
    "read/recognised": 0.5,
    "accented/reference": 3.0,
    "learners/reference": 2.0,
}
FOLDS = 4


@dataclass(frozen=True)
class Items:
    """Words or gaps. `sets` is like `read/crowd`; `texts` numbers the transcripts; speakers share a fold."""

    inputs: Inputs
    right: np.ndarray
    sets: np.ndarray
    texts: np.ndarray
    folds: np.ndarray


def gather_all(data: Path, work: Path) -> dict[str, np.ndarray]:
    model = Model(cache=work / "cache", threads=1)
    texts = Texts(data, model)
    parts: dict[str, list[dict]] = {"word": [], "gap": []}
    for source, row, samples in clips(data):
        hearing = model.acoustic.hear(samples)
        opinions = Opinions(hearing.phones, hearing.decoding, hearing.letters)
        fold = zlib.crc32(row.get("speaker", row["id"]).encode()) % FOLDS
        tables = {}
        for text in texts.of(source, row, hearing):
            tokens = tokenize(text.text)
            spoken = [index for index, token in enumerate(tokens) if token.readings]
            key = tuple(tokens[index].readings for index in spoken)
            if key not in tables:
                tables[key] = gather(opinions, [tokens[index] for index in spoken], model.lexicon).table
            right = np.array([index not in text.wrong for index in spoken], bool)
            bounds = zip([-1, *spoken], [*spoken, len(tokens)], strict=True)
            whole = np.array([text.missing.isdisjoint(range(last + 1, own + 1)) for last, own in bounds])
            # A gap beside a wrong word is part of that error, so it has no label of its own.
            clear = np.flatnonzero(np.append(right, True) & np.append(True, right))
            facts = {"sets": f"{source}/{text.kind}", "texts": len(parts["word"]), "folds": fold}
            for kind, inputs, labels in (
                ("word", tables[key].words, right),
                ("gap", rows_of(tables[key].gaps, clear), whole[clear]),
            ):
                repeated = {name: np.full(len(labels), fact) for name, fact in facts.items()}
                parts[kind].append({**inputs, **repeated, "right": labels})
    return {f"{kind} {name}": column for kind in parts for name, column in joined(parts[kind]).items()}


def dev_items(data: Path, work: Path) -> dict[str, Items]:
    saved = work / "words.npz"
    if not saved.exists():
        np.savez(saved, **gather_all(data, work))
    items = {}
    with np.load(saved) as arrays:
        for kind in ("word", "gap"):
            columns = {name.split()[1]: arrays[name] for name in arrays if name.split()[0] == kind}
            facts = [columns.pop(name) for name in ("right", "sets", "texts", "folds")]
            items[kind] = Items(columns, *facts)
    return items


def fit(items: Items, opinions: tuple[str, ...], rows: np.ndarray, networks: int) -> Scorer:
    weights = np.array([WEIGHTS.get(name, 1.0) for name in items.sets[rows]])
    inputs = rows_of(needing_only(items.inputs, opinions), rows)
    return fit_scorer(inputs, items.right[rows], weights=weights, networks=networks)


def held_out(items: Items, opinions: tuple[str, ...], networks: int = 2) -> np.ndarray:
    """Each item's probability from a scorer that has not seen its speaker."""
    probabilities = np.empty(len(items.right))
    for fold in range(FOLDS):
        own = items.folds == fold
        probabilities[own] = fit(items, opinions, ~own, networks).probability(rows_of(items.inputs, own))
    return probabilities


def fit_whole_text(items: dict[str, Items]) -> Scorer:
    words, gaps = items["word"], items["gap"]
    said, whole = held_out(words, OPINIONS), held_out(gaps, OPINIONS)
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
        scorer_name(kind, opinions): fit(
            own, opinions, np.arange(len(own.right)), 5 if "decoder" in opinions else 2
        )
        for opinions in OPINION_SETS
        for kind, own in items.items()
    }
    scorers["text"] = fit_whole_text(items)
    write_calibration(SHIPPED / "en/calibration/words.json", Calibration(scorers=scorers))


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
