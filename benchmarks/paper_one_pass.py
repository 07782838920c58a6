"""The one-pass paper's figure 7, one pass against two, as DET curves; and its table 1, their run times.

"Survivors only" is one pass with its equation 5, and an arithmetic mean over the phones.
"""

from pathlib import Path

from command_sets import WORD_SETS, CommandSet
from commands import values_of
from harness import print_table
from paper_plots import det_curve, panels, published_eer

from misheard.evaluation.metrics import equal_error_rate
from misheard.plots.figure import BLUE, RED

PUBLISHED = {"one-pass": (0.161, 198.0), "catch-all": (0.21, 238.0)}  # EER and milliseconds
TITLES = ("One-word commands", "Telephone digits", "Mandarin words")


def draw(data: Path, work: Path, image: Path) -> None:
    lines = []
    with panels(image, TITLES) as row:
        for axes, name, title in zip(row, WORD_SETS, TITLES, strict=True):
            found = CommandSet(data, name, "test", work / "cache")
            clips, rates, times = list(found.clips()), [], []
            for (measure, (published, _)), colour in zip(PUBLISHED.items(), (BLUE, RED), strict=True):
                values, right, milliseconds = values_of(measure, found, clips, "own")
                det_curve(axes, values, ~right, measure, color=colour)
                published_eer(axes, published, f"{measure}, paper", colour)
                rates.append(equal_error_rate(values, ~right))
                times.append(milliseconds)
            values, right, _ = values_of("one-pass", found, clips, "own", settings={})
            det_curve(axes, values, ~right, "one-pass, survivors only", color=BLUE, linestyle=":")
            rates.append(equal_error_rate(values, ~right))
            lines.append([title, *rates, values_of(None, found, clips, "own")[2], *times])
    rates, times = zip(*PUBLISHED.values(), strict=True)
    header = [
        "Set",
        "EER, one pass",
        "Two passes",
        "Survivors only",
        "Milliseconds, search alone",
        "One pass",
        "Two passes",
    ]
    print_table(header, [*lines, ["The paper", *rates, "", "", *times]])
