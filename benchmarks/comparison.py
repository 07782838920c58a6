"""`verify` beside WhisperX and faster-whisper: python benchmarks/comparison.py DATA WORK [PART...]

The parts, of which all are run by default:

    ways: on dev, each way in which faster-whisper can score a text.
    speed: times every tool, and keeps the speeds in WORK for `tables`.
    tables: the README's table, and the details of docs/benchmarks/peers.md.
    plots: redraws calibration.png and errors-found.png in docs/figures.

Our results are the WORK/verify-SET.jsonl and verify-SET-fast.jsonl that verify_accuracy.py and languages.py leave.
The peers need the environment that peers.py describes, in WORK/peers. Their scores stay in WORK/peer-scores.
"""

import json
import sys
import time
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import print_table, rows, write_rows
from paper_plots import panels
from peer_results import POOLS, peer_results, peer_seconds

import misheard
from misheard.evaluation.metrics import Tally
from misheard.plots.figure import AMBER, BLUE, RED, SOFT
from misheard.records import Result
from misheard.text.codes import WHISPER_LANGUAGES

FIGURES = Path(__file__).parents[1] / "docs/figures"
SPEEDS = "comparison-speed.json"
WINDOW_SECONDS = 30
TIMED_RECORDINGS = 12
# A bin of fewer words says more about chance than about calibration.
FEWEST_IN_BIN = 10
OURS, FAST, WHISPERX, WHISPER = "misheard", "`--quality fast`", "WhisperX's aligner", "faster-whisper"
COLOURS = {OURS: BLUE, WHISPERX: AMBER, WHISPER: RED}


@dataclass(frozen=True)
class Compared:
    """The peers are slow, so they hear every `step`th recording of test, and every `dev_step`th of dev."""

    title: str
    description: str
    name: str
    step: int
    dev_step: int
    is_english: bool = True

    def ways(self) -> dict[str, tuple[str, str]]:
        """Each peer's way of scoring and its pool. Those of faster-whisper are the best that `ways` finds."""
        if self.is_english:
            return {WHISPERX: ("aligned", "mean"), WHISPER: ("transcribed", "lowest")}
        return {WHISPER: ("forced", "lowest")}

    def qualities(self) -> dict[str, str]:
        """Outside English, `fast` is the same as the default."""
        return {OURS: "balanced", FAST: "fast"} if self.is_english else {OURS: "balanced"}


SETS = (
    Compared("Audiobooks", "Audiobooks, with typists' errors", "librispeech/test.crowd", 4, 60),
    Compared("Rough audio", "The same, in simulated noise, echo and phone lines", "rough/test.crowd", 2, 26),
    Compared(
        "Conversation",
        "Meetings, interviews and calls, with planted errors",
        "conversation/test.planted",
        1,
        17,
    ),
    Compared(
        "Other languages",
        "Eleven other languages, with planted errors",
        "languages/test.planted",
        4,
        25,
        is_english=False,
    ),
)


def sample(data: Path, name: str, step: int) -> list[dict]:
    """The transcripts of every `step`th recording that fits Whisper's window and is in a language that it knows."""
    texts = defaultdict(list)
    for row in rows(data / f"{name}.jsonl"):
        if row["duration"] <= WINDOW_SECONDS and row.get("language", "en") in WHISPER_LANGUAGES:
            texts[row["audio_filepath"]].append(row)
    return [row for own in list(texts.values())[::step] for row in own]


def our_results(work: Path, name: str, labelled: list[dict], quality: str = "balanced") -> list[Result]:
    path = work / f"verify-{name.replace('/', '-')}{'' if quality == 'balanced' else f'-{quality}'}.jsonl"
    found = {result.id: result for result in misheard.read_results(path) if isinstance(result, Result)}
    if absent := [row["id"] for row in labelled if row["id"] not in found]:
        sys.exit(f"{path} has no result for {absent[0]}; run verify_accuracy.py and languages.py first")
    return [found[row["id"]] for row in labelled]


def every_result(work: Path, one: Compared, labelled: list[dict]) -> dict[str, list[Result]]:
    """Words that a peer cannot score are all doubted or all trusted, whichever gives it the higher AP."""
    found = {tool: our_results(work, one.name, labelled, own) for tool, own in one.qualities().items()}
    for tool, (way, pool) in one.ways().items():
        both = (peer_results(work, way, one.name, labelled, POOLS[pool], unscored) for unscored in (0.0, 1.0))
        found[tool] = max(both, key=lambda results: tally(labelled, results).average_precision())
    return found


def tally(labelled: list[dict], results: list[Result]) -> Tally:
    """As in `misheard evaluate`, a word without a confidence counts as trusted."""
    marked = (
        (1.0 if word.confidence is None else word.confidence, index in row["wrong"])
        for row, result in zip(labelled, results, strict=True)
        for index, word in enumerate(result.words)
    )
    return Tally.of(*zip(*marked, strict=True))


def word_figures(labelled: list[dict], results: list[Result], work: Path) -> dict:
    report = misheard.evaluate(write_rows(work / "compared.jsonl", labelled), results)
    if report["records"]["scored"] != len(labelled):
        sys.exit(f"some transcripts could not be scored: {report['records']}")
    return report["words"]


def ways(data: Path, work: Path) -> None:
    tried, lines = [*(("forced", pool) for pool in POOLS), ("transcribed", "lowest")], []
    for one in SETS:
        name = one.name.replace("test", "dev")
        labelled = sample(data, name, one.dev_step)
        found = (peer_results(work, way, name, labelled, POOLS[pool]) for way, pool in tried)
        aps = (f"{tally(labelled, results).average_precision():.2f}" for results in found)
        lines.append([one.title, sum(len(row["wrong"]) for row in labelled), *aps])
    print_table(["AP on dev", "Wrong words", *(f"{way}, {pool}" for way, pool in tried)], lines)


def timed_rows(data: Path, one: Compared) -> list[dict]:
    """The first text of a few of the compared recordings, evenly spread."""
    firsts = [*{row["audio_filepath"]: row for row in sample(data, one.name, one.step)[::-1]}.values()][::-1]
    return [firsts[at] for at in np.linspace(0, len(firsts) - 1, TIMED_RECORDINGS, dtype=int)]


def speed(data: Path, work: Path) -> None:
    """Times real time, by the CPU time of one thread, with the models loaded and nothing cached."""
    models = {quality: misheard.Model(quality=quality, threads=1) for quality in ("balanced", "fast")}
    speeds = {}
    for one in SETS:
        chosen = timed_rows(data, one)
        spent = {tool: our_seconds(chosen, models[quality]) for tool, quality in one.qualities().items()}
        spent |= {tool: peer_seconds(work, way, chosen) for tool, (way, _) in one.ways().items()}
        speeds[one.name] = {tool: sum(row["duration"] for row in chosen) / own for tool, own in spent.items()}
    (work / SPEEDS).write_text(json.dumps(speeds), encoding="utf-8")


def our_seconds(chosen: list[dict], model: misheard.Model) -> float:
    def check(row: dict, text: str) -> None:
        misheard.verify(row["audio_filepath"], text, model=model.in_language(row.get("language", "en")))

    # The models load on first use, and the slowest only for a text that is in doubt.
    for row in {row.get("language"): row for row in chosen}.values():
        check(row, f"{row['text']} unlistedword")
    began = time.process_time()
    for row in chosen:
        check(row, row["text"])
    return time.process_time() - began


def tables(data: Path, work: Path) -> None:
    if not (work / SPEEDS).exists():
        sys.exit(f"{work / SPEEDS} is missing; run the part `speed` first")
    speeds, headline, sizes, details = json.loads((work / SPEEDS).read_text(encoding="utf-8")), [], [], []
    for one in SETS:
        labelled, pace = sample(data, one.name, one.step), speeds[one.name]
        results = every_result(work, one, labelled)
        figures = {tool: word_figures(labelled, own, work) for tool, own in results.items()}
        best, cells = (
            max(round(own["ap"], 2) for own in figures.values()),
            {FAST: "The same", WHISPERX: "Not run"},
        )
        for tool, own in figures.items():
            ap = f"**{best:.2f}**" if round(own["ap"], 2) == best else f"{own['ap']:.2f}"
            cells[tool] = f"{ap} at {pace[tool]:.{int(pace[tool] < 9.95)}f}×"
            interval = "{:.2f} to {:.2f}".format(*own["intervals"]["ap"])
            shares = f"{own['recall']:.0%}", f"{own['false_rejection']:.1%}"
            details.append([one.title if tool == OURS else "", tool, interval, *shares, own["ece"]])
        headline.append([one.description, *(cells[tool] for tool in (OURS, FAST, WHISPERX, WHISPER))])
        recordings = len({row["audio_filepath"] for row in labelled})
        counts = recordings, len(labelled), f"{figures[OURS]['items']:,}", figures[OURS]["wrong"]
        sizes.append([one.title, f"`{one.name}`", f"1 in {one.step}" if one.step > 1 else "All", *counts])
    print_table(["Audio", OURS, FAST, WHISPERX, WHISPER], headline)
    print_table(["Audio", "Set", "Share", "Recordings", "Transcripts", "Words", "Wrong"], sizes)
    found = "Errors found in 10% of the words"
    print_table(
        ["Audio", "Tool", "AP, 95% interval", found, "Right words below 0.5", "Calibration error"], details
    )


def plots(data: Path, work: Path) -> None:
    titles = [one.title for one in SETS]
    with (
        panels(FIGURES / "calibration.png", titles, lines=2) as calibration,
        panels(FIGURES / "errors-found.png", titles, lines=2) as review,
    ):
        for one, stated, reviewed in zip(SETS, calibration, review, strict=True):
            labelled = sample(data, one.name, one.step)
            results = every_result(work, one, labelled)
            tallies = {tool: tally(labelled, results[tool]) for tool in COLOURS if tool in results}
            draw_calibration(stated, tallies)
            draw_review(reviewed, tallies)
        share_legend(calibration)
        share_legend(review)


def share_legend(row: list) -> None:
    """One legend above the panels, where it hides no curve."""
    row[0].figure.legend(*row[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    for axes in row:
        for line in axes.lines:
            line.set_label("_unlisted")


def draw_calibration(axes, tallies: dict[str, Tally]) -> None:
    axes.plot([0, 100], [0, 100], ":", color=SOFT, linewidth=1, label="perfect")
    for tool, own in tallies.items():
        items, *sums = (tenths.reshape(-1, 2).sum(axis=1) for tenths in own.reliability())
        full = items >= FEWEST_IN_BIN
        stated, right = (100 * part[full] / items[full] for part in sums)
        axes.plot(stated, right, "o-", markersize=3, **line_style(tool))
    axes.set(xlabel="stated probability or score, %", ylabel="words that are right, %")


def draw_review(axes, tallies: dict[str, Tally]) -> None:
    reviewed = np.linspace(0, 0.3, 151)
    share_wrong = tallies[OURS].wrong.sum() / (tallies[OURS].wrong + tallies[OURS].right).sum()
    axes.plot([0, 100 * share_wrong, 30], [0, 100, 100], ":", color=SOFT, linewidth=1, label="perfect")
    for tool, own in tallies.items():
        axes.plot(100 * reviewed, [100 * own.recall_at(1 - share) for share in reviewed], **line_style(tool))
    axes.set(xlabel="words reviewed, %", ylabel="wrong words found, %", xlim=(0, 30))


def line_style(tool: str) -> dict:
    is_ours = tool == OURS
    return {
        "label": tool,
        "color": COLOURS[tool],
        "linewidth": 1.8 if is_ours else 1.1,
        "zorder": 2 + is_ours,
    }


if __name__ == "__main__":
    parts = {part.__name__: part for part in (ways, speed, tables, plots)}
    for name in sys.argv[3:] or parts:
        parts[name](Path(sys.argv[1]), Path(sys.argv[2]))
