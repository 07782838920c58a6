"""Figures for `listen`: python benchmarks/commands.py DATA dev|test balanced|fast|measures|background [CACHE]

balanced    the calibrated confidence at its default threshold; fast is the same at that quality
measures    EER, CER at the shipped threshold, and CPU time of the search and measure without the networks
background  CER against the number of syllables and the background graph's density, with settings tuned on dev
"""

import json
import sys
import time
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.audio.decode import load_audio
from misheard.evaluation import metrics
from misheard.evaluation.labels import plain_words
from misheard.measures.background import Background, unit_posteriors
from misheard.model import Model
from misheard.tasks.listen.command_audio import CommandAudio, phone_labels
from misheard.tasks.listen.grammar import compiled
from misheard.tasks.listen.judge import Judge, ListenOptions
from misheard.tasks.listen.measures import MEASURES, beam_for, mean_of
from misheard.text.english.phones import PLACE_OF
from misheard.text.syllables import frequent_syllables

WORD_SETS = ("commands", "digits-8k", "mandarin")
GRAMMARS = {name: f"{name}/grammar.txt" for name in WORD_SETS} | {
    "coffee": "coffee/coffee.gram",
    "noise": "commands/grammar.txt",
}


class Set:
    def __init__(self, data, name, split, cache, quality="balanced"):
        self.model = Model(
            language="zh" if name == "mandarin" else "en", quality=quality, threads=1, cache=cache
        )
        self.recogniser = compiled(data / GRAMMARS[name], self.model)[0]
        self.rows = [
            json.loads(line) for line in (data / name / f"{split}.jsonl").read_text("utf-8").splitlines()
        ]
        samples = (load_audio(data / name / row["audio_filepath"])[:] for row in self.rows)
        self.heard = list(map(Clip, samples))
        self.inside = np.array([row.get("in_grammar", False) for row in self.rows])

    def right(self, meanings):
        same = [
            meant.slots == row["slots"]
            if "slots" in row
            else plain_words(meant.text) == plain_words(row.get("text", ""))
            for row, meant in zip(self.rows, meanings, strict=True)
        ]
        return self.inside & same

    def results(self, measure=None):
        """Also the CPU milliseconds for each clip, once its phones are known."""
        judge = Judge(self.recogniser, self.model, ListenOptions(measure))
        clips = [audio for clip in self.heard if (audio := CommandAudio(self.model, clip)).phones]
        judge.verdict(CommandAudio(self.model, self.heard[0]), 0, 30)
        start = time.process_time()
        results = [judge.verdict(clips.pop(0), 0, 30) for _ in self.rows]
        return results, 1000 * (time.process_time() - start) / len(results)

    def figures(self, results):
        right, accepted = self.right(results), np.array([result.accepted for result in results])
        figures = {"CER": np.mean(right != accepted)}
        if self.inside.any():
            figures["understood and accepted"] = np.mean((right & accepted)[self.inside])
            figures["understood"] = np.mean(right[self.inside])
        if not self.inside.all():
            figures["outside rejected"] = np.mean(~accepted[~self.inside])
        if self.inside.any() and not self.inside.all():
            confidences = [result.confidence for result in results]
            figures["EER"] = metrics.equal_error_rate(confidences, ~right)
            if not results[0].measure:
                figures["NCE"] = metrics.normalised_cross_entropy(confidences, ~right)
        return ", ".join(f"{name} {value:.3f}" for name, value in figures.items())


def calibrated(quality, data, split, cache):
    for name in GRAMMARS:
        if (data / name / f"{split}.jsonl").exists():
            found = Set(data, name, split, cache, quality)
            print(f"{name} {quality}: {found.figures(found.results()[0])}", flush=True)


def measures(data, split, cache):
    for name in WORD_SETS:
        found = Set(data, name, split, cache)
        for measure in MEASURES:
            results, milliseconds = found.results(measure)
            print(f"{name} {measure}: {found.figures(results)}, {milliseconds:.2f} ms", flush=True)


class Clustered(Background):
    """Syllables whose consonants are made in the same places count as one."""

    @staticmethod
    def identity(phones):
        return tuple(PLACE_OF.get(phone, phone) for phone in phones)


def background(data, split, cache):
    for name in ("commands", "mandarin"):
        sets = [Set(data, name, part, cache) for part in ("dev", split)]
        model = sets[0].model
        trials = []
        for found in sets:
            clips = [CommandAudio(model, clip) for clip in found.heard]
            best = [found.recogniser.recognise(clip.scores, beam_for("mpp")).sentences[0] for clip in clips]
            trials.append((found.heard, best, found.right([sentence.meaning for sentence in best])))
        sizes = [(count, False, (4,)) for count in (100, 300, 3000) if name == "commands" or count < 1000]
        sizes += [(1000, False, (1, 2, 4, 8, 16))] + [(1000, True, (4,))] * (name == "commands")
        for count, clustered, densities in sizes:
            syllables = frequent_syllables(model.language)
            kind = Clustered if clustered else Background
            loop = kind.of_syllables(phone_labels(model), model.language, syllables, count)
            for density, error in _errors(model, loop, densities, *trials):
                print(
                    f"{name}: {len(loop.units) - 1} {'clusters' if clustered else 'syllables'}, "
                    f"density {density}: CER {error:.3f}"
                )


def _errors(model, loop, densities, dev, reported):
    """For each density, the CER with the penalty and threshold that are best on dev."""
    shipped = model.calibration.settings["listen-mpp-syllable"]
    grid = list(product(densities, shipped["penalty"] * np.array([0.7, 1, 1.4])))

    def mpp(clip, sentence, density, penalty):
        rivals = loop.rivals(clip.search(loop), density)
        return mean_of(unit_posteriors(loop, rivals, sentence, clip.scores, penalty, shipped["scale"]))

    def values(heard, sentences):
        clips = (CommandAudio(model, clip) for clip in heard)
        rows = [
            [mpp(clip, sentence, *setting) for setting in grid]
            for clip, sentence in zip(clips, sentences, strict=True)
        ]
        return np.array(rows).T

    tuning, judged = values(*dev[:2]), values(*reported[:2])
    for density in densities:
        choices = product((i for i, (d, _) in enumerate(grid) if d == density), np.linspace(0.02, 0.98, 49))
        index, threshold = min(
            choices, key=lambda choice: np.mean((tuning[choice[0]] >= choice[1]) != dev[2])
        )
        yield density, np.mean((judged[index] >= threshold) != reported[2])


if __name__ == "__main__":
    report = {"measures": measures, "background": background}.get(sys.argv[3]) or partial(
        calibrated, sys.argv[3]
    )
    report(Path(sys.argv[1]), sys.argv[2], next(iter(sys.argv[4:]), None))
