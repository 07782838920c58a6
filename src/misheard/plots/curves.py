"""The curves of an evaluation's report: a row of four for each kind of item."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtri

from misheard.errors import InputError
from misheard.evaluation.metrics import Values
from misheard.plots.figure import BLUE, RED, SOFT, drawing

Section = dict[str, Any]
_DET_PERCENTS = (0.1, 0.5, 2, 5, 10, 20, 40, 60, 80, 95)


def plot_report(report: dict[str, Any], path: Path) -> None:
    sections = {name: part for name, part in report.items() if isinstance(part, dict) and "curve" in part}
    if not sections:
        raise InputError(f"{path}: there is nothing to draw, since the results have no confidences")
    with drawing(path, 14, 3.7 * len(sections)) as figure:
        for row, (name, section) in zip(
            figure.subfigures(len(sections), squeeze=False)[:, 0], sections.items(), strict=True
        ):
            title = (
                f"{name.replace('_', ' ').capitalize()}: {section['wrong']:,} wrong of {section['items']:,}"
            )
            row.suptitle(title, x=0.005, ha="left", size=12, weight="bold")
            for axes, draw in zip(row.subplots(1, 4), (_det, _reliability, _error, _acceptance), strict=True):
                axes.grid()
                axes.set_axisbelow(True)
                draw(axes, section)


def det_points(section: Section) -> tuple[Values, Values]:
    """The shares of right items rejected and of wrong ones accepted, at every threshold that the report has."""
    items, wrong = section["items"], section["wrong"]
    acceptance, recall = (np.array(section["curve"][key], float) for key in ("acceptance", "recall"))
    rejected = [
        *((1 - acceptance) * items - recall * wrong) / (items - wrong),
        section["false_rejection"],
        section["eer"],
    ]
    accepted = [*1 - recall, section["false_acceptance"], section["eer"]]
    order = np.lexsort((np.negative(accepted), np.round(rejected, 4)))
    return np.array(rejected)[order], np.array(accepted)[order]


def _det(axes: Any, section: Section) -> None:
    axes.set(title="DET", xlabel="right items rejected, %", ylabel="wrong items accepted, %")
    if not 0 < section["wrong"] < section["items"]:
        return _explain(axes, "needs both right and wrong items")
    ticks, labels = ndtri(np.array(_DET_PERCENTS) / 100), [f"{percent:g}" for percent in _DET_PERCENTS]
    edge = ndtri(0.0005)

    def deviate(share: Any) -> Any:
        return np.maximum(ndtri(np.clip(share, 0, 0.999)), edge)

    axes.plot(ticks, -ticks, ":", color=SOFT, label="chance")
    axes.plot(*map(deviate, det_points(section)), color=BLUE)
    axes.plot(*[deviate(section["eer"])] * 2, "o", color=BLUE, label=f"equal error {section['eer']:.1%}")
    at_threshold = deviate(section["false_rejection"]), deviate(section["false_acceptance"])
    axes.plot(*at_threshold, "D", color=RED, label="threshold")
    axes.set_xticks(ticks, labels)
    axes.set_yticks(ticks, labels)
    axes.set(xlim=(edge - 0.1, ticks[-1]), ylim=(edge - 0.1, ticks[-1]))
    axes.legend(loc="upper right", frameon=True, edgecolor="white", framealpha=1)
    return None


def _reliability(axes: Any, section: Section) -> None:
    axes.set(title="Reliability", xlabel="confidence, %", ylabel="right, %")
    if not (bins := section["reliability"]):
        return _explain(axes, "needs probabilities, not balanced")
    items = np.array(bins["items"])
    confidence, right = (100 * np.array(bins[key], float)[items > 0] for key in ("confidence", "right"))
    axes.plot([0, 100], [0, 100], ":", color=SOFT, label="perfect")
    axes.plot(confidence, right, "o-", color=BLUE, label=f"calibration error {section['ece']:.3f}")
    for x, y, count in zip(confidence, right, items[items > 0], strict=True):
        axes.annotate(
            f"{count:,}", (x, y), (-6, 5), textcoords="offset points", ha="right", size=7, color=SOFT
        )
    axes.legend(loc="lower right")
    return None


def _error(axes: Any, section: Section) -> None:
    axes.set(title="Error against rejection", xlabel="rejected, %", ylabel="verdicts that are wrong, %")
    _two_curves(
        axes, 100 - _percents(section, "acceptance"), section, error="as found", balanced_error="balanced"
    )
    axes.set_ylim(bottom=0)


def _acceptance(axes: Any, section: Section) -> None:
    axes.set(title="Recall and accuracy", xlabel="accepted, %", ylabel="%", ylim=(0, 102))
    names = {"recall": "recall: wrong items rejected", "accuracy": "accuracy: accepted items right"}
    _two_curves(axes, _percents(section, "acceptance"), section, **names)


def _two_curves(axes: Any, x: Values, section: Section, **labels: str) -> None:
    for (key, label), style, colour in zip(labels.items(), ("-", "--"), (BLUE, RED), strict=True):
        axes.plot(x, _percents(section, key), style, color=colour, label=label)
    axes.legend()


def _percents(section: Section, key: str) -> Values:
    return 100 * np.array(section["curve"][key], float)


def _explain(axes: Any, why: str) -> None:
    axes.set(xticks=[], yticks=[])
    axes.text(0.5, 0.5, why, ha="center", color=SOFT, transform=axes.transAxes)
