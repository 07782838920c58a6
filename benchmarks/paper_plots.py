"""The kinds of chart that the papers use, as small images for the manual."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image
from scipy.special import ndtri

from misheard.evaluation.metrics import Tally
from misheard.plots.figure import AMBER, BLUE, INK, RED, SOFT, VIOLET, drawing

COLOURS = (BLUE, RED, AMBER, VIOLET, SOFT)
_DET_PERCENTS = np.array([0.5, 2, 5, 10, 20, 40, 60])


@contextmanager
def panels(image: Path, titles: Sequence[str], lines: int = 1) -> Iterator[list[Any]]:
    """Axes side by side, one for each title. Each that has labelled curves gets a legend."""
    columns = len(titles) // lines
    with drawing(image, 2.9 * columns, 2.8 * lines) as figure:
        row = list(figure.subplots(lines, columns, squeeze=False).flat)
        for axes, title in zip(row, titles, strict=True):
            axes.set_title(title, size=9)
            axes.set_prop_cycle(color=COLOURS)
            axes.grid()
        yield row
        for axes in row:
            if axes.get_legend_handles_labels()[0]:
                axes.legend(fontsize=7, frameon=True, edgecolor="white", framealpha=0.85)
    Image.open(image).convert("RGB").quantize(48, Image.Quantize.FASTOCTREE).save(image, optimize=True)


def error_curve(axes: Any, confidence: ArrayLike, wrong: ArrayLike, label: str, **style: Any) -> None:
    """Error against rejection, with right and wrong items equally common."""
    rejected, error = Tally.of(confidence, wrong).balanced().error_rejection_curve()
    axes.plot(100 * rejected, 100 * error, label=label, linewidth=1.2, **style)
    axes.set(xlabel="rejected, %", ylabel="error, %")


def det_curve(axes: Any, confidence: ArrayLike, wrong: ArrayLike, label: str, **style: Any) -> None:
    tally = Tally.of(confidence, wrong)
    rejected, caught = (np.cumsum(np.append(0, part)) / part.sum() for part in (tally.right, tally.wrong))
    axes.plot(_deviate(rejected), _deviate(1 - caught), label=label, linewidth=1.2, **style)
    ticks, names = ndtri(_DET_PERCENTS / 100), [f"{percent:g}" for percent in _DET_PERCENTS]
    axes.set_xticks(ticks, names)
    axes.set_yticks(ticks, names)
    limits = ticks[0] - 0.2, ticks[-1] + 0.2
    axes.set(xlabel="right rejected, %", ylabel="wrong accepted, %", xlim=limits, ylim=limits)


def published_eer(axes: Any, rate: float, label: str, colour: str = INK) -> None:
    """A paper's equal error rate, as a point on a DET chart."""
    axes.plot(*[ndtri(rate)] * 2, "D", color=colour, markersize=4, markerfacecolor="white", label=label)


def _deviate(share: np.ndarray) -> np.ndarray:
    return ndtri(np.clip(share, 1e-4, 1 - 1e-4))
