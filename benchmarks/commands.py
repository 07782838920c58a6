"""Figures for `listen`: python benchmarks/commands.py DATA dev|test calibrated|measures [CACHE [SET...]]

calibrated  the probability at its default threshold, at `balanced` and at `fast`
measures    each measure's EER, its CER at the shipped threshold, and the CPU time of the search and the measure
"""

import sys
import time
from collections import defaultdict
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from command_sets import WORD_SETS, CommandSet

from misheard.acoustic.clip import Clip
from misheard.evaluation import metrics
from misheard.model import Model
from misheard.search.beam import Beam
from misheard.tasks.listen.judge import Judge
from misheard.tasks.listen.measures import MEASURES, measured, pooled, recognised


def figures(confidences, threshold, right, inside):
    accepted = np.array(confidences) >= threshold
    found = {"CER": np.mean(right != accepted)}
    if inside.any():
        found["understood and accepted"] = np.mean((right & accepted)[inside])
        found["understood"] = np.mean(right[inside])
    if not inside.all():
        found["outside rejected"] = np.mean(~accepted[~inside])
    if inside.any() and not inside.all():
        found["EER"] = metrics.equal_error_rate(confidences, ~right)
    return ", ".join(f"{name} {value:.3f}" for name, value in found.items())


def calibrated(name, found):
    models = {"balanced": found.model, "fast": Model(language=found.model.language, quality="fast")}
    judges = {
        (which, quality): Judge(found.grammars[which].recogniser, models[quality])
        for which, quality in product(found.grammars, models)
    }
    results = defaultdict(list)
    for clip in found.clips():
        for key, judge in judges.items():
            results[key].append(judge.verdict(clip, 0, 30))
    for (which, quality), own in results.items():
        line = figures([one.confidence for one in own], 0.5, found.right(own), found.inside(which))
        print(f"{name}, {which} grammar, {quality}: {line}", flush=True)


def values_of(measure, found, clips, which, settings=None):
    """Each clip's value and whether it is right; and the CPU milliseconds for a clip, once its phones are known.

    A `measure` of None is the search alone. Without `settings`, the shipped ones apply.
    """
    recogniser = found.grammars[which].recogniser
    settings = found.model.calibration.settings.get(f"listen-{measure}") if settings is None else settings
    values, sentences, spent = [], [], []
    for clip in clips:
        fresh = replace(clip, clip=Clip(clip.clip.audio))  # without the searches of other measures
        vars(fresh).update(phones=clip.phones, scores=clip.scores)
        start = time.process_time()
        recognition = (
            recognised(measure, recogniser, fresh.scores, settings)
            if measure
            else recogniser.recognise(fresh.scores, Beam(), one_pass=False)
        )
        best = next(iter(recognition.sentences), None)
        has_words = best and best.words
        values.append(
            pooled(measured(measure, fresh, recognition, best, settings), settings)
            if has_words and measure
            else 0
        )
        spent.append(time.process_time() - start)
        sentences.append(best)
    return (
        np.array(values),
        found.right([best and best.meaning for best in sentences]),
        1000 * np.median(spent),
    )


def measures(name, found):
    clips = list(found.clips())
    print(f"{name}, the search alone: {values_of(None, found, clips, 'own')[2]:.2f} ms")
    for measure, which in product(MEASURES, found.grammars):
        values, right, milliseconds = values_of(measure, found, clips, which)
        threshold = found.model.calibration.settings[f"listen-{measure}"]["threshold"]
        line = figures(values, threshold, right, found.inside(which))
        print(f"{name}, {which} grammar, {measure}: {line}, {milliseconds:.2f} ms", flush=True)


def main(data, split, part, cache=None, *names):
    report, sets = {
        "calibrated": (calibrated, (*WORD_SETS, "coffee", "noise")),
        "measures": (measures, WORD_SETS),
    }[part]
    for name in names or sets:
        if (data / name / f"{split}.jsonl").exists():
            report(name, CommandSet(data, name, split, cache))


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
