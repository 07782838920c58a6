"""The CC-GPP paper's figure 3, EER against shifted boundaries, and its EERs as DET curves.

The speakers are not the one that the settings were tuned on. The learners' errors are real: a phone is wrong if
the experts' mean score is below 1. The readers' are planted, as `misheard lattice tune` plants them.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from harness import change_interval, print_table, rows, stored
from hypotheses import model_in
from paper_plots import det_curve, panels, published_eer

import misheard
from misheard.acoustic.clip import Clip
from misheard.audio.decode import load_audio
from misheard.calibration.tuning import Sample, Trial, trial_values
from misheard.evaluation.metrics import equal_error_rate
from misheard.formats.corpora.read import read_corpus
from misheard.lattice.oracle import labels_of
from misheard.measures.context_constrained import Setting, TimedText
from misheard.plots.figure import BLUE, RED, SOFT
from misheard.search.align import TextSearch
from misheard.tasks.lattices.decoding import decode
from misheard.tasks.lattices.measures import tuned_for
from misheard.witnesses.inputs.phones import phone_segments
from misheard.workflows.lattice_tuning import aligned_clip, planted_sample

SHIFTS = (0, 20, 40, 100, 300)  # milliseconds
PUBLISHED = {"gpp": 0.181, "cc-gpp": 0.153}
OTHER_CONTEXTS = (Setting(3, 3), Setting(1, 1))  # the first is the paper's
RIGHT_EVERY = 10
TITLES = {"readers": "Planted, other readers", "learners": "Real, learners"}


def readers(data: Path, model: misheard.Model) -> Sample:
    """Every fifth of the shorter clips."""
    utterances = [one for one in read_corpus(data / "librispeech/test.reference.jsonl") if one.duration < 8]
    clips = [aligned_clip(model, utterance, by_phones=False) for utterance in utterances[::5]]
    return [(lattice, trials[:4]) for lattice, trials in planted_sample(model, clips, None)]


def learners(data: Path, model: misheard.Model) -> Sample:
    """Every other clip of dev: all its wrong phones, and some right ones. No setting was tuned on these."""
    sample = []
    for number, row in enumerate(rows(data / "learners/dev.jsonl")[::2]):
        heard = model.networks.phones.posteriorgram(Clip(load_audio(row["audio_filepath"])))
        words = [tuple(map(heard.labels.index, word.split())) for word in row["phones"].split("|")]
        phones = [one for word in phone_segments(TextSearch(heard, [[[[w]]] for w in words])) for one in word]
        lattice, wrong = decode(model, heard, None), np.array(row["phone_scores"]) < 1
        text = TimedText(
            labels_of(lattice, [heard.labels[phone.label] for phone in phones]),
            np.array([(phone.start, phone.end) for phone in phones]) * heard.frame_seconds,
        )
        judged = np.flatnonzero(wrong | ((np.arange(len(wrong)) + number) % RIGHT_EVERY == 0))
        sample.append((lattice, [Trial(text, judged, wrong[judged])]))
    return sample


def shifted(sample: Sample, seconds: float) -> Sample:
    """Every boundary of a clip moves alike: later in one clip, earlier in the next."""
    return [
        (
            lattice,
            [replace(t, text=replace(t.text, spans=t.text.spans + seconds * (-1) ** n)) for t in trials],
        )
        for n, (lattice, trials) in enumerate(sample)
    ]


def gathered(name: str, data: Path, work: Path) -> dict:
    model = model_in(work)
    sample = {"readers": readers, "learners": learners}[name](data, model)
    trials = [(number, trial) for number, (_, own) in enumerate(sample) for trial in own]
    found = {
        "wrong": np.concatenate([trial.wrong for _, trial in trials]),
        "clip": np.concatenate([np.full(len(trial.wrong), number) for number, trial in trials]),
    }
    for measure in PUBLISHED:
        tuned = tuned_for(measure, model.calibration.settings, False)
        moved = [
            (lattice, [trial for copy in copies for trial in copy[n][1]])
            for copies in [[shifted(sample, shift / 1000) for shift in SHIFTS]]
            for n, (lattice, _) in enumerate(sample)
        ]
        which = np.concatenate(
            [np.repeat(SHIFTS, sum(len(trial.wrong) for trial in own)) for _, own in sample]
        )
        values = trial_values(moved, [tuned.setting], tuned.weights)[0]
        found[measure] = np.array([values[which == shift] for shift in SHIFTS])
    return found | {"contexts": trial_values(sample, OTHER_CONTEXTS, tuned.weights)}


def draw(data: Path, work: Path, image: Path) -> None:
    found = {
        name: stored(work / f"context-{name}.npz", partial(gathered, name, data, work)) for name in TITLES
    }
    by_shift, unshifted = [], []
    with panels(image, [*TITLES.values(), "Boundaries as aligned"]) as (*row, det):
        for axes, (name, own), dash in zip(row, found.items(), ("--", "-"), strict=True):
            wrong = own["wrong"]
            for measure, colour in zip(PUBLISHED, (BLUE, RED), strict=True):
                rates = [equal_error_rate(values, wrong) for values in own[measure]]
                by_shift.append([TITLES[name], f"`{measure}`", *rates])
                axes.plot(SHIFTS, 100 * np.array(rates), "o-", color=colour, markersize=3, label=measure)
                det_curve(det, own[measure][0], wrong, f"{measure}, {name}", color=colour, linestyle=dash)
            axes.axvline(30, color=SOFT, linestyle=":", label="paper: gpp fails from here")
            axes.set(xlabel="shift, ms", ylabel="equal error rate, %", ylim=(0, 60))
            changes = (
                change_interval(equal_error_rate, own["gpp"][0], values, wrong, own["clip"])
                for values in (own["cc-gpp"][0], *own["contexts"])
            )
            unshifted.append([TITLES[name], int(wrong.sum()), int((~wrong).sum()), by_shift[-2][2], *changes])
        for (measure, rate), colour in zip(PUBLISHED.items(), (BLUE, RED), strict=True):
            published_eer(det, rate, f"{measure}, paper", colour)
    others = [f"L = {setting.context}, m = {setting.matches}" for setting in OTHER_CONTEXTS]
    paper = ["The paper", "", "", PUBLISHED["gpp"], "", f"{PUBLISHED['cc-gpp'] - PUBLISHED['gpp']:+.3f}", ""]
    print_table(
        ["Errors", "Wrong", "Right", "EER of `gpp`", "Change with `cc-gpp`", *others], [*unshifted, paper]
    )
    print_table(["EER", "Shifted by", *(f"{shift} ms" for shift in SHIFTS)], by_shift)
