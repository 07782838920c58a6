"""The background-model paper's figures 4 and 5: CER against the number of syllables, and against the graph's density.

Each point has the penalty and the threshold that are best on dev.
"""

from itertools import product
from pathlib import Path

import numpy as np
from command_sets import CommandSet
from commands_measures import best_threshold
from harness import print_table
from paper_plots import panels

from misheard.measures.background import DENSITY, SYLLABLES, Background, mean_of, unit_posteriors
from misheard.plots.figure import BLUE, RED
from misheard.search.beam import Beam
from misheard.tasks.listen.command_audio import phone_labels
from misheard.text.english.phones import PLACE_OF
from misheard.text.syllables import frequent_syllables

COUNTS = (100, 300, SYLLABLES, 3000)
DENSITIES = (1, 2, DENSITY, 8, 16)
PENALTIES = (0.7, 1, 1.4)  # times the shipped one
SETS = {"commands": ("English", 0.060, BLUE), "mandarin": ("Mandarin", 0.064, RED)}  # with the paper's CER


class Clustered(Background):
    """Syllables whose consonants are made in the same places count as one."""

    @staticmethod
    def identity(phones):
        return tuple(PLACE_OF.get(phone, phone) for phone in phones)


def recognised(found):
    """Each clip's scores and best sentence, and which are right."""
    recogniser = found.grammars["own"].recogniser
    pairs = [(clip.scores, recogniser.recognise(clip.scores, Beam()).sentences[0]) for clip in found.clips()]
    return pairs, found.right([sentence.meaning for _, sentence in pairs])


def errors(model, count, densities, dev, test, kind=Background):
    """The CER on test for each density."""
    loop = kind.of_syllables(phone_labels(model), model.language, frequent_syllables(model.language), count)
    shipped = model.calibration.settings["listen-mpp-syllable"]

    def values(scores, sentence):
        search = loop.search(scores)
        return [
            mean_of(
                unit_posteriors(loop, rivals, sentence, scores, times * shipped["penalty"], shipped["scale"])
            )
            for rivals, times in product([loop.rivals(search, one) for one in densities], PENALTIES)
        ]

    tuning, judged = (
        np.reshape([values(*pair) for pair in pairs], (len(pairs), len(densities), -1)).transpose(1, 2, 0)
        for pairs, _ in (dev, test)
    )
    for of_dev, of_test in zip(tuning, judged, strict=True):
        (_, threshold), index = min((best_threshold(row, dev[1]), index) for index, row in enumerate(of_dev))
        yield float(np.mean((of_test[index] >= threshold) != test[1]))


def draw(data: Path, work: Path, image: Path) -> None:
    sizes, densities = [], []
    with panels(image, ["Size of the loop", "Density of the graph"]) as (left, right):
        for name, (language, published, colour) in SETS.items():
            sets = [CommandSet(data, name, split, work / "cache") for split in ("dev", "test")]
            model, both, is_english = sets[0].model, list(map(recognised, sets)), name == "commands"
            by_density = list(errors(model, SYLLABLES, DENSITIES, *both))
            # Mandarin has fewer than the usual number, so more make no difference.
            counts = [count for count in COUNTS if is_english or count <= SYLLABLES]
            by_count = [
                by_density[DENSITIES.index(DENSITY)]
                if count == SYLLABLES
                else next(errors(model, count, [DENSITY], *both))
                for count in counts
            ]
            rest = errors(model, SYLLABLES, [DENSITY], *both, Clustered) if is_english else ("", "")
            sizes.append([language, *by_count, *rest, published])
            densities.append([language, *by_density])
            for axes, along, found in ((left, counts, by_count), (right, DENSITIES, by_density)):
                axes.plot(along, 100 * np.array(found), "o-", color=colour, markersize=3, label=language)
                axes.axhline(100 * published, color=colour, linestyle=":", label=f"{language}, paper's best")
        for axes, along, label in (
            (left, COUNTS, "syllables"),
            (right, DENSITIES, "arcs that end at each frame"),
        ):
            axes.set(xscale="log", xlabel=label, ylabel="CER, %", ylim=(0, 22))
            axes.set_xticks(along, map(str, along))
            axes.minorticks_off()
    print_table(["CER with syllables", *map(str, COUNTS), "1000 clusters", "The paper"], sizes)
    print_table(["CER with density", *map(str, DENSITIES)], densities)
