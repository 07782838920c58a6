"""Williams and Renals' figures 1 to 3: error against rejection, for our decoder's hypotheses on clean speech."""

from pathlib import Path

from harness import print_table
from hypotheses import hypotheses
from paper_plots import error_curve, panels

from misheard.evaluation.metrics import balanced_error
from misheard.plots.figure import INK

# Each task's title, and the paper's best measure with its error.
TASKS = {
    "words": ("Words, trigram", "lattice-density", 0.27),
    "phones": ("Phones, trigram", "npcm", 0.26),
    "bigram": ("Phones, phone bigram", "npcm", 0.22),
}
SIGNS = {"npcm": 1, "lattice-density": -1, "entropy": -1, "posterior": 1, "scaled-likelihood": 1}


def draw(data: Path, work: Path, image: Path) -> None:
    found, columns = hypotheses(data, work, "clean"), []
    with panels(image, [title for title, *_ in TASKS.values()]) as row:
        for axes, (task, (_, best, published)) in zip(row, TASKS.items(), strict=True):
            wrong = found[f"ours {task} wrong"]
            columns.append([f"{wrong.sum()} of {len(wrong):,}"])
            for name, sign in SIGNS.items():
                key = "density" if name == "lattice-density" else f"ours plain {name}"
                values = sign * found[f"ours {task} {key}"]
                error_curve(axes, values, wrong, name if task == "words" else "")
                columns[-1].append(balanced_error(values, wrong))
            columns[-1].append(f"{published}, `{best}`")
            axes.axhline(100 * published, color=INK, linestyle=":", label=f"paper's best: {best}")
            axes.set_ylim(0, 60)
    names = ["Wrong", *(f"`{name}`" for name in SIGNS), "The paper's best"]
    print_table(
        ["", *(title for title, *_ in TASKS.values())], list(map(list, zip(names, *columns, strict=True)))
    )
