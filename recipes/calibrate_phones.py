"""Rebuild calibration/phones.json and calibration/named/learners.json in src/misheard/models/en:

python recipes/calibrate_phones.py DATA WORK [phones|learners]
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from boosting import with_trees
from calibrate_words import BALANCED, FAST, networks_of, prose_model
from dev_sets import LONGEST, rows, samples_of

from misheard.acoustic.clip import Clip
from misheard.acoustic.store import SHIPPED
from misheard.calibration.file import Calibration, scorer_name, write_calibration
from misheard.calibration.scorer import Scorer, fit_scorer
from misheard.model import Model
from misheard.records import Transcript
from misheard.tasks.verify.phone_verdicts import ANY_PHONES, MISSING_PHONE, phone_evidence
from misheard.tasks.verify.spelled_text import spell
from misheard.text.english.phone_classes import PHONE_CLASSES
from misheard.witnesses.catalogue import needing_only
from misheard.witnesses.evidence import gather
from misheard.witnesses.inputs.missing_phones import openings
from misheard.witnesses.inputs.phones import phone_segments
from misheard.witnesses.table import Inputs, joined, rows_of

REPLACED, EXTRA, DROPPED = 0.06, 0.008, 0.012
COPIES = {"read": 1, "accented": 3, "arctic": 6}
FOR_LEARNERS = ("phones.word_", "phones.clip_", "phones.pause_", "phones.place", "phones.phone_differs")
PLANTED_WEIGHT = 0.15
PRIOR = 0.03  # errors are planted thickly, to have many; weights bring their share down to this


def evidence_for(
    model: Model, clip: Clip, text: str, phones: str | None, panel: tuple[str, ...] = ("phones",)
):
    witnesses = [model.at_hand[name] for name in panel]
    spelled = spell(Transcript(text=text), phones, witnesses[0].speller(model.lexicon), model.lexicon)
    return gather(
        witnesses, clip, [spelled.tokens[index] for index in spelled.spoken], model.lexicon, spelled.sounds
    )


def plant(words: list[list[str]], rng: np.random.Generator) -> tuple[str, list[bool], set[int]]:
    """The phones, which of them are right, and the indices before which one was dropped."""
    planted, right, dropped = [], [], set()
    for word in words:
        planted.append([])
        for position, phone in enumerate(word):
            draw = rng.random()
            if draw < DROPPED and (planted[-1] or position + 1 < len(word)):
                dropped.add(len(right))
                continue
            if DROPPED <= draw < DROPPED + REPLACED:
                own = [
                    other for group in PHONE_CLASSES if phone in group for other in group if other != phone
                ]
                added = [(rng.choice(own) if rng.random() < 0.5 else any_other(phone, rng), False)]
            else:
                added = [(phone, True), *[(any_other(phone, rng), False)] * (draw > 1 - EXTRA)]
            planted[-1] += [name for name, _ in added]
            right += [fine for _, fine in added]
    return " | ".join(map(" ".join, planted)), right, dropped


def any_other(phone: str, rng: np.random.Generator) -> str:
    return rng.choice([other for group in PHONE_CLASSES for other in group if other != phone])


def correct_clips(data: Path, model: Model) -> Iterator[tuple[str, Clip, str, list[list[str]]]]:
    """ARCTIC has one clear voice, so other voices join it, with the dictionary's phones."""
    sets = {
        "arctic": rows(data / "arctic/dev.jsonl"),
        "read": rows(data / "librispeech/dev.reference.jsonl")[::3],
        "accented": rows(data / "commonvoice/dev.reference.jsonl"),
    }
    for name, clips in sets.items():
        for row in (row for row in clips if row["duration"] <= LONGEST):
            clip = Clip(samples_of(row))
            search = evidence_for(model, clip, row["text"], row.get("reference_phones")).search
            if all(len(placed.segments) for placed in search.alignment.tokens if placed):
                words = [
                    [model.networks.phones.labels[s.label] for s in word] for word in phone_segments(search)
                ]
                yield name, clip, row["text"], words


def planted_items(data: Path, model: Model) -> tuple[dict, dict]:
    rng = np.random.default_rng(0)
    phones, gaps = [], []
    for name, clip, text, words in correct_clips(data, model):
        for copy in range(COPIES[name]):
            planted, right, dropped = plant(words, rng)
            phones.append({**phone_inputs(model, clip, text, planted), "right": np.array(right)})
            if copy < 2:
                labels = [
                    list(map(model.networks.phones.labels.index, word.split())) for word in planted.split("|")
                ]
                places, inputs = openings(model.networks.phones.posteriorgram(clip), labels)
                gaps.append(
                    {**inputs, "right": np.array([place.gap not in dropped for place in places], bool)}
                )
    return joined(phones), joined(gaps)


def phone_inputs(
    model: Model, clip: Clip, text: str, phones: str, panel: tuple[str, ...] = ("phones",)
) -> Inputs:
    return phone_evidence(evidence_for(model, clip, text, phones, panel), model).inputs


def about_the_phone(items: Inputs, *, identities: bool) -> Inputs:
    """Leaves out fluency, and the word's fit, which planted errors would spoil far more often than real ones."""
    unwanted = (*FOR_LEARNERS, *(() if identities else ("phones.is_", "phones.as_")))
    return {name: column for name, column in items.items() if "." in name and not name.startswith(unwanted)}


def fit_planted(items: Inputs, inputs: Inputs, prior: float, trees: int = 300) -> Scorer:
    right = items["right"]
    weights = np.where(right, (1 - prior) / right.mean(), prior / (1 - right.mean()))
    scorer = fit_scorer(inputs, right, weights=weights, networks=2, penalty=0.1, steps=2500)
    return with_trees(scorer, inputs, right, weights, trees)


def phone_calibration(data: Path, model: Model) -> Calibration:
    phones, gaps = planted_items(data, model)
    scorers = {
        scorer_name("phone", ["phones"]): fit_planted(
            phones, about_the_phone(phones, identities=True), PRIOR
        ),
        ANY_PHONES: fit_planted(phones, about_the_phone(phones, identities=False), PRIOR, 150),
        MISSING_PHONE: fit_scorer(
            about_the_phone(gaps, identities=False), gaps["right"], penalty=0.5, networks=3, steps=1000
        ),
    }
    return Calibration(networks_of(("phones",)), scorers)


def learner_items(data: Path, model: Model) -> dict:
    """Fluent learners make no gross errors, so some are planted: else fluency alone would excuse any phone."""
    rng, parts = np.random.default_rng(0), []
    for row in rows(data / "learners/dev.jsonl"):
        clip = Clip(samples_of(row))
        scores = np.array(row["phone_scores"])
        facts = {"right": scores / 2, "speaker": np.full(len(scores), row["speaker"]), "planted": scores < 0}
        parts.append({**phone_inputs(model, clip, row["text"], row["phones"], BALANCED), **facts})
        if scores.mean() >= 1.85:
            typed, chosen = row["phones"].split(), int(rng.integers(len(scores)))
            place = [place for place, phone in enumerate(typed) if phone != "|"][chosen]
            typed[place] = any_other(typed[place], rng)
            inputs = phone_inputs(model, clip, row["text"], " ".join(typed), BALANCED)
            parts.append(rows_of({**inputs, **facts, "right": scores * 0, "planted": scores >= 0}, [chosen]))
    return joined(parts)


def fit_learners(inputs: Inputs, share: np.ndarray, planted: np.ndarray) -> Scorer:
    weights = np.where(planted, PLANTED_WEIGHT, 1.0)
    scorer = fit_scorer(inputs, share, weights=weights, hidden=(16,), networks=4, penalty=2.0, steps=600)
    return with_trees(
        scorer, inputs, share, weights, 250, 0.7, num_leaves=10, learning_rate=0.04, extra_trees=True
    )


def learner_calibration(data: Path, model: Model) -> Calibration:
    items = learner_items(data, model)
    scorers = {
        scorer_name("phone", panel): fit_learners(
            needing_only("phone", items, panel, model.networks.phones.labels),
            items["right"],
            items["planted"],
        )
        for panel in (BALANCED, FAST)
    }
    return Calibration(networks_of(BALANCED), scorers)


def main(data: Path, work: Path, only: str = "") -> None:
    model, folder = prose_model(work), SHIPPED / "en/calibration"
    if only != "learners":
        write_calibration(folder / "phones.json", phone_calibration(data, model))
    if only != "phones":
        write_calibration(folder / "named/learners.json", learner_calibration(data, model))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
