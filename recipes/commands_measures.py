"""Rebuild the settings of `listen --measure`: python recipes/commands_measures.py DATA en|zh [CACHE]

As in the papers, the penalty is the best one on dev, and so are the scale and the threshold. Each set is tried
with its own grammar and with its mirror. A grid grows until its best point lies inside it.
"""

import sys
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
from commands_clips import grammars_of, read_set

from misheard.acoustic.store import SHIPPED
from misheard.calibration.file import Calibration, write_calibration
from misheard.model import Model
from misheard.tasks.listen.command_audio import CommandAudio
from misheard.tasks.listen.grammar import compiled
from misheard.tasks.listen.measures import MEASURES, measured, pooled, recognised

# The middle of each setting's grid, and the ratio of its steps.
_BACKGROUND = {"penalty": (0.45, 1.5), "scale": (1, 3)}
GRIDS = {"mpp-phone": _BACKGROUND, "mpp-syllable": _BACKGROUND, "wpp": {"scale": (0.03, 3)}}
# Each of these lowers the EER on dev. The baseline of two passes gets the same mean, so that the two compare.
FIXED = {"one-pass": {"every_phone": True, "geometric": True}, "catch-all": {"geometric": True}}
# Released programs have thresholds near these, so each measure is scaled to have its best one there.
THRESHOLDS = {"en": {"one-pass": 0.529, "catch-all": 0.388}, "zh": {"one-pass": 0.626, "catch-all": 0.391}}


def best_threshold(values, right):
    """The lowest CER, and the middle of the thresholds that come within one error of it."""
    values = np.round(values, 4)
    cuts = np.unique([*values, 1.0])
    rejected, caught = (np.searchsorted(np.sort(values[part]), cuts) for part in (right, ~right))
    errors = rejected + np.count_nonzero(~right) - caught
    near = cuts[errors <= errors.min() + 1]
    return errors.min() / len(values), float(near[len(near) // 2])


def tuned(trials, measure):
    fixed = FIXED.get(measure, {})
    found = [
        (clip, recognised(measure, recogniser, clip.scores, fixed), text) for clip, recogniser, text in trials
    ]
    found = [trial for trial in found if trial[1].sentences]
    right = np.array([recognition.sentences[0].meaning.text == text for _, recognition, text in found])
    grid = GRIDS.get(measure, {})

    @cache
    def tried(point):
        steps = zip(grid.items(), point, strict=True)
        settings = fixed | {
            name: float(f"{middle * ratio**step:.2g}") for (name, (middle, ratio)), step in steps
        }
        values = [
            pooled(measured(measure, clip, r, r.sentences[0], settings), settings) for clip, r, _ in found
        ]
        error, threshold = best_threshold(values, right)
        return error, settings | {"threshold": threshold}

    axes, wider = None, [range(-2, 3)] * len(grid)
    while wider != axes:
        axes = wider
        # Of equals, the nearest to the middle is taken, so that a plateau does not draw the grid on.
        best = min(product(*axes), key=lambda point: (tried(point)[0], np.abs(point).sum()))
        wider = [
            range(min(axis.start, at - 1), max(axis.stop, at + 2))
            for axis, at in zip(axes, best, strict=True)
        ]
    error, settings = tried(best)
    print(f"{measure}: dev CER {error:.3f} with {settings}, at step {best} of {axes}", flush=True)
    return settings


def anchored(settings, threshold):
    if threshold is None:
        return settings
    power = round(float(np.log(threshold) / np.log(settings["threshold"])), 4)
    return settings | {"power": power, "threshold": threshold}


def main(data, language, folder=None):
    model, trials = Model(language=language, threads=1, cache=folder), []
    for name in ("commands", "digits-8k") if language == "en" else ("mandarin",):
        recognisers = [compiled(grammar, model)[0] for grammar in grammars_of(data, name).values()]
        for said in read_set(data / name / "dev.jsonl", name):
            clip = CommandAudio.of(model, said.samples)
            trials += [(clip, recogniser, said.words[0]) for recogniser in recognisers]
    settings = {
        f"listen-{measure}": anchored(tuned(trials, measure), THRESHOLDS[language].get(measure))
        for measure in MEASURES
    }
    calibration = Calibration({"phones": model.at_hand["phones"].network}, settings=settings)
    write_calibration(SHIPPED / language / "calibration" / "command_measures.json", calibration)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
