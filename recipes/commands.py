"""Rebuild models/LANGUAGE/calibration/commands.json: python recipes/commands.py DATA WORK en|zh [CACHE]

Each dev clip is tried against several random grammars. WORK keeps the inputs that this gives; delete its files
after any change to the networks or the search. The dev sets' own grammars are never fitted on. They give the
cross-validated figures that are printed, and the settings of the single measures.
"""

import json
import sys
import zlib
from itertools import product
from pathlib import Path

import commands_clips
import numpy as np
from boosting import with_trees
from commands_grammars import RandomGrammars, Trial
from rapidfuzz.distance import Levenshtein

from misheard.acoustic.clip import Clip
from misheard.acoustic.store import SHIPPED
from misheard.calibration.file import Calibration, write_calibration
from misheard.calibration.scorer import fit_scorer
from misheard.evaluation import metrics
from misheard.grammar.word_net import spaced
from misheard.io.files import write_text
from misheard.model import Model
from misheard.tasks.listen.command_audio import CommandAudio
from misheard.tasks.listen.grammar import compiled
from misheard.tasks.listen.inputs import CommandInputs
from misheard.tasks.listen.judge import chosen, scorer_name
from misheard.tasks.listen.measures import MEASURES, beam_for, mean_of, measured
from misheard.witnesses.catalogue import needing_only

TRIALS = {"coffee": 10, "mandarin": 8, "noise": 3}
OWN_GRAMMARS = {
    "coffee": "coffee.gram",
    "commands": "grammar.txt",
    "digits-8k": "grammar.txt",
    "mandarin": "grammar.txt",
}
FOLDS = 3
NETWORK = {"hidden": (32,), "penalty": 2.5, "steps": 1500}


def examples(clip, said, trial, sound):
    """The inputs and truth of the command that is recognised, and of its words and slots."""
    recognition = trial.recogniser.recognise(clip.scores, beam_for(None))
    if not recognition.sentences or not recognition.sentences[0].entries:
        return None
    sentence = chosen(clip, recognition, whisper=True)
    evidence, meant = CommandInputs(clip, recognition, sentence, whisper=True), sentence.meaning
    same = meant.slots == trial.slots if trial.slots else sound(meant.text) == sound(spaced(said.words))
    parts = [
        (places, (trial.slots or {}).get(name) == meant.slots[name]) for name, places in meant.places.items()
    ]
    if not said.slots:
        truth = [*spaced(said.words)] if clip.model.language == "zh" else said.words
        found = [entry.text for entry in sentence.entries]
        edits = Levenshtein.editops(list(map(sound, found)), list(map(sound, truth)))
        wrong = {edit.src_pos for edit in edits if edit.tag != "insert"}
        parts += [([index], index not in wrong) for index in range(len(found))]
    return {
        "command": evidence.command(),
        "right": bool(trial.inside and same),
        "parts": [
            (evidence.part(places), right) for places, right in parts if len(places) < len(sentence.words)
        ],
    }


def gather(data, model, clips, rng):
    grammars = RandomGrammars(model, clips, data / "coffee/coffee.gram", rng)
    kinds = {said.kind for said in clips} & set(OWN_GRAMMARS)
    own = {kind: compiled(data / kind / OWN_GRAMMARS[kind], model)[0] for kind in kinds}
    for said in clips:
        clip = CommandAudio(model, Clip(said.samples))
        trials = [(grammars.trial(said), False) for _ in range(TRIALS.get(said.kind, 5))]
        if said.kind in own and not said.altered:
            trials.append((Trial(own[said.kind], True, said.slots), True))
        for trial, is_own in trials:
            if example := examples(clip, said, trial, grammars.sound):
                yield example | {
                    "kind": said.kind,
                    "own": is_own,
                    "fold": zlib.crc32(said.speaker.encode()) % FOLDS,
                }


def columns(rows, whisper):
    inputs = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return inputs if whisper else needing_only("command", inputs, ["phones"])


def fit_command(found, whisper, networks=4):
    inputs = columns([example["command"] for example in found], whisper)
    right = np.array([example["right"] for example in found])
    scorer = fit_scorer(inputs, right, networks=networks, **NETWORK)
    return with_trees(scorer, inputs, right, None, 250, 0.5, num_leaves=12, extra_trees=True)


def fit(found, whisper):
    """Prints figures for speakers that were held out. Their log odds are also what the parts are fitted on."""
    inputs = columns([example["command"] for example in found], whisper)
    right, own, fold, kind = (np.array([e[key] for e in found]) for key in ("right", "own", "fold", "kind"))
    odds = np.zeros(len(found))
    for held in range(FOLDS):
        scorer = fit_command([e for e in found if e["fold"] != held and not e["own"]], whisper, networks=1)
        odds[fold == held] = scorer.log_odds(inputs)[fold == held]
    for name, is_own in product(sorted(set(kind)), (False, True)):
        if (picked := (kind == name) & (own == is_own)).any():
            error = np.mean((odds[picked] >= 0) != right[picked])
            print(
                f"whisper={whisper} {name}, {'own' if is_own else 'random'} grammars: {picked.sum()}, CER {error:.3f}"
            )
    parts = [
        (row | {"command": whole}, truth)
        for example, whole in zip(found, odds, strict=True)
        if not example["own"]
        for row, truth in example["parts"]
    ]
    rows, truths = zip(*parts, strict=True)
    return {
        scorer_name("command", whisper): fit_command([e for e in found if not e["own"]], whisper),
        scorer_name("part", whisper): fit_scorer(columns(rows, whisper), truths, networks=2, **NETWORK),
    }


def best_threshold(values, right):
    """The lowest CER, and the middle of the thresholds that come within one error of it."""
    cuts = np.unique(np.round([*values, 1.0], 4))
    errors = np.array([metrics.confidence_error_rate(values, ~right, cut) for cut in cuts])
    near = cuts[errors <= errors.min() + 1 / len(values)]
    return errors.min(), float(near[len(near) // 2])


def dev_recognitions(data, model, clips, measure):
    """For each dev clip of one word: the clip, its recognition with its set's own grammar, and the truth."""
    own = {}
    for said, clip in clips:
        if said.kind not in own:
            own[said.kind] = compiled(data / said.kind / "grammar.txt", model)[0]
        recognition = own[said.kind].recognise(clip.scores, beam_for(measure))
        if recognition.sentences:
            yield clip, recognition, recognition.sentences[0].meaning.text == said.words[0]


def tuned(data, model, clips, measure):
    """As in the papers, the penalty is the best one on dev, and so are the scale and the threshold."""
    grid = [{}]
    if measure == "wpp":
        grid = [{"scale": scale} for scale in (0.03, 0.1, 0.3, 1)]
    elif measure.startswith("mpp"):
        grid = [{"penalty": p, "scale": s} for p, s in product((0.05, 0.1, 0.2, 0.3, 0.45), (0.3, 1))]
    found = list(dev_recognitions(data, model, clips, measure))
    right = np.array([truth for _, _, truth in found])
    results = []
    for settings in grid:
        values = [mean_of(measured(measure, clip, r, r.sentences[0], settings)) for clip, r, _ in found]
        error, threshold = best_threshold(values, right)
        results.append((error, settings | {"threshold": threshold}))
    error, settings = min(results, key=lambda result: result[0])
    print(f"{measure}: dev CER {error:.3f} with {settings}")
    return settings


def main(data, work, language, cache=None):
    model = Model(language=language, threads=1, cache=cache)
    rng = np.random.default_rng(0)
    work.mkdir(parents=True, exist_ok=True)
    inputs, settings = work / f"commands-{language}.json", work / f"measures-{language}.json"
    if not inputs.exists():
        clips = (commands_clips.english if language == "en" else commands_clips.mandarin)(data, model, rng)
        write_text(inputs, json.dumps(list(gather(data, model, clips, rng)), default=float))
    if not settings.exists():
        sets = ("commands", "digits-8k") if language == "en" else ("mandarin",)
        dev = [said for name in sets for said in commands_clips.read_set(data / name / "dev.jsonl", name)]
        heard = [(said, CommandAudio(model, Clip(said.samples))) for said in dev]
        write_text(
            settings, json.dumps({f"listen-{name}": tuned(data, model, heard, name) for name in MEASURES})
        )
    found = json.loads(inputs.read_text())
    scorers = fit(found, whisper=True) | fit(found, whisper=False)
    path = SHIPPED / language / "calibration" / "commands.json"
    path.parent.mkdir(exist_ok=True)
    write_calibration(
        path,
        Calibration(
            {name: one.network for name, one in model.at_hand.items()},
            scorers,
            json.loads(settings.read_text()),
        ),
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
