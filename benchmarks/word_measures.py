"""What each paper's measure adds to the calibrator of words: python benchmarks/word_measures.py DATA WORK

Run `recipes/calibrate_sturdy.py` first, for the inputs of the panel sturdy+decoder. Boosted trees are fitted to
those with and without each paper's measures, on dev. Each speaker is scored by trees that were fitted on others.
"""

import sys
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import lightgbm
import numpy as np
from harness import change_interval, print_table, stored

sys.path.append(str(Path(__file__).parents[1] / "recipes"))
from boosting import SETTINGS
from dev_sets import LONGEST, samples_of
from sturdy_sets import recordings

import misheard
from misheard import measures
from misheard.acoustic.clip import Clip
from misheard.evaluation.metrics import average_precision, normalised_cross_entropy
from misheard.grammar.recognise import frame_scores
from misheard.measures.background import unit_posteriors
from misheard.measures.one_pass import two_pass
from misheard.records import Posteriorgram, Segment
from misheard.search.align import TextSearch
from misheard.tasks.lattices.decoding import decode
from misheard.tasks.listen.command_audio import phone_background, syllable_background
from misheard.tasks.verify.spelled_text import spell
from misheard.witnesses.catalogue import needing_only
from misheard.witnesses.inputs.lattice import add_lattice_inputs
from misheard.witnesses.table import Table

PANEL = ("sturdy", "decoder")
# Each set's kind of text, and how many recordings one is taken from.
SETS = {"read": ("crowd", 4), "rough": ("crowd", 1), "conversation": ("planted", 1)}
# The hybrid paper's NPCM, entropy and likelihood ratio, which the panel has already.
HYBRID = ("npcm", "entropy", "fit", "misfit", "by_unit", "worst", "fit_before", "fit_after", "fit_others")
TREES, FOLDS = 150, 4
BOOSTING = SETTINGS | {"learning_rate": 0.07, "num_leaves": 12, "max_bin": 31, "force_col_wise": True}

Words = list[list[Segment]]
Judge = Callable[[Words], dict[str, list[float]]]
"""A paper's inputs for a text's words. Each of the functions below makes one, for one clip."""


def pooled(name: str, values: np.ndarray, words: Words) -> dict[str, list[float]]:
    parts = np.split(values, np.cumsum([len(word) for word in words])[:-1])
    return {f"{name}_{pool.__name__}": list(map(pool, parts)) for pool in (np.min, np.mean)}


def by_word(heard: Posteriorgram, functions: tuple, words: Words) -> dict[str, list[float]]:
    return {function.__name__: [function(heard, word) for word in words] for function in functions}


def hybrid(model: misheard.Model, heard: Posteriorgram) -> Judge:
    return partial(by_word, heard, (measures.scaled_likelihood, measures.posterior))


def enhanced(model: misheard.Model, heard: Posteriorgram) -> Judge:
    functions = measures.npcm, measures.mpcm, measures.npcm_by_phone, measures.mpcm_by_phone
    return partial(by_word, measures.enhance(heard), functions)


def context(model: misheard.Model, heard: Posteriorgram) -> Judge:
    lattice = decode(model, heard, None)

    def judge(words: Words) -> dict[str, list[float]]:
        table = Table()
        add_lattice_inputs(table, lattice, heard, [phone for word in words for phone in word])
        return {k: v for name, own in table.words.items() for k, v in pooled(name, own, words).items()}

    return judge


def background(model: misheard.Model, heard: Posteriorgram) -> Judge:
    scores, loop = frame_scores(heard), syllable_background(model)
    rivals = loop.rivals(loop.search(scores), 4)

    def judge(words: Words) -> dict[str, list[float]]:
        labels = scores[:, :-1].argmax(axis=1)
        for phone in (phone for word in words for phone in word):
            labels[phone.start : phone.end] = phone.label
        text = SimpleNamespace(words=[SimpleNamespace(phones=word) for word in words], labels=labels)
        found = unit_posteriors(loop, rivals, text, scores, 0.2, 0.5)
        return {pool.__name__: [pool(units) for units in found] for pool in (np.min, np.mean)}

    return judge


def one_pass(model: misheard.Model, heard: Posteriorgram) -> Judge:
    """A text has no rivals of its own, so the survivors are those of a loop of phones."""
    surviving, likelihoods = (
        phone_background(model).search(frame_scores(heard)).surviving,
        heard.scaled_likelihoods(),
    )
    return lambda words: pooled(
        "confidence", two_pass(likelihoods, surviving, [p for word in words for p in word], 2), words
    )


PAPERS = {paper.__name__: paper for paper in (hybrid, enhanced, context, background, one_pass)}


def panel_rows(work: Path, wanted: set[int]) -> dict[str, np.ndarray]:
    parts = []
    for path in sorted((work / "sturdy-items").glob("texts-*.npz")):
        with np.load(path) as arrays:
            keys = {key.removeprefix("word "): key for key in arrays if key.startswith("word ")}
            if (kept := np.isin(arrays[keys["texts"]], list(wanted))).any():
                names = [*needing_only("word", keys, PANEL), "texts", "sets", "right"]
                parts.append({name: arrays[keys[name]][kept] for name in names})
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def gathered(data: Path, work: Path) -> dict:
    """The panel's rows with each paper's inputs, and each paper's CPU seconds for a minute of audio."""
    model = misheard.Model(language="en", cache=work / "cache", threads=1)
    witness, seconds, minutes = model.at_hand["sturdy"], defaultdict(list), []
    speller, found, speakers = witness.speller(model.lexicon), {}, {}
    for number, row in enumerate(recordings(data, work)):
        kind, every = SETS.get(row["set"], (None, 1))
        if not kind or number % every or row["duration"] > LONGEST:
            continue
        heard, texts = witness.posteriorgram(Clip(samples_of(row))), {}
        for place, typed in enumerate(row["typed"], 1):
            if typed["kind"] == kind:
                sounds = spell(misheard.Transcript(text=typed["text"]), None, speller, model.lexicon).sounds
                placed = TextSearch(heard, sounds).alignment.tokens
                texts[100 * number + place] = [list(word.segments) if word else [] for word in placed]
        if not (texts := {key: words for key, words in texts.items() if any(words)}):
            continue
        minutes.append(row["duration"] / 60)
        speakers |= dict.fromkeys(texts, row.get("speaker", row["id"]))
        for name, paper in PAPERS.items():
            began = time.process_time()
            judge = paper(model, heard)
            for place, (key, words) in enumerate(texts.items()):
                for short, values in judge(list(filter(None, words))).items():
                    column = found.setdefault(key, {})[f"{name}:{short}"] = np.full(len(words), np.nan)
                    column[list(map(bool, words))] = values
                if not place:
                    seconds[name].append(time.process_time() - began)
    rows = panel_rows(work, set(found))
    order = list(dict.fromkeys(rows["texts"].tolist()))
    added = {name: np.concatenate([found[key][name] for key in order]) for name in found[order[0]]}
    assert [len(found[key]["hybrid:posterior"]) for key in order] == [
        (rows["texts"] == k).sum() for k in order
    ]
    # The first clip pays for compiling.
    costs = {f"cost {name}": sum(spent[1:]) / sum(minutes[1:]) for name, spent in seconds.items()}
    return rows | added | costs | {"speakers": [speakers[key] for key in rows["texts"].tolist()]}


def held_out(rows: dict[str, np.ndarray], names: list[str]) -> np.ndarray:
    x, right = np.column_stack([rows[name] for name in names]).astype(np.float32), rows["right"]
    folds, chances = np.unique(rows["speakers"], return_inverse=True)[1] % FOLDS, np.zeros(len(x))
    everything = lightgbm.Dataset(x, right.astype(float), params=BOOSTING, free_raw_data=False)
    for fold in range(FOLDS):
        others = everything.subset(np.flatnonzero(folds != fold).tolist())
        chances[folds == fold] = lightgbm.train(BOOSTING, others, TREES).predict(x[folds == fold])
    return chances


def refits(rows: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    panel = [name for name in rows if "." in name and ":" not in name]
    inputs = {"panel": panel, "less hybrid": [n for n in panel if n.removeprefix("sturdy.") not in HYBRID]}
    for paper in PAPERS:
        inputs[paper] = panel + [name for name in rows if name.startswith(f"{paper}:")]
    inputs["all"] = panel + [name for name in rows if ":" in name]
    return {name: held_out(rows, names) for name, names in inputs.items()}


def main(data: Path, work: Path) -> None:
    rows = stored(work / "word-measures.npz", partial(gathered, data, work))
    chances, wrong = stored(work / "word-refits.npz", partial(refits, rows)), ~rows["right"]
    sets = [rows["sets"] == f"{name}/{kind}" for name, (kind, _) in SETS.items()]
    costs = {paper: float(rows[f"cost {paper}"]) for paper in PAPERS}
    costs["all"] = sum(costs.values())
    for figure in (average_precision, normalised_cross_entropy):
        panel = chances["panel"]
        lines = [
            ["wrong", *(f"{wrong[own].sum():,} of {own.sum():,}" for own in sets), ""],
            ["panel", *(figure(panel[own], wrong[own]) for own in sets), ""],
        ]
        for name, after in list(chances.items())[1:]:
            changes = (
                change_interval(figure, panel[o], after[o], wrong[o], rows["texts"][o] // 100) for o in sets
            )
            lines.append([name, *changes, costs.get(name, "")])
        print_table([figure.__name__, *SETS, "CPU seconds for a minute"], lines)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
