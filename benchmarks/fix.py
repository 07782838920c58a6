"""Word errors after `fix`, and how honest its probabilities are: python benchmarks/fix.py DATA WORK [SHARE]

SHARE takes that share of each set's clips. The results stay in WORK, so a second run goes on where the first stopped.
"""

import re
import sys
import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from harness import print_table, rows
from rapidfuzz.distance import Levenshtein

import misheard
from misheard.formats.results.jsonl import result_line
from misheard.layout import is_unspaced

SETS = (
    "librispeech/test.crowd",
    "librispeech/test.several",
    "librispeech/test.reference",
    "rough/test.crowd",
    "conversation/test.planted",
    "languages/test.planted",
)
BINS = (0, 0.2, 0.5, 0.7, 0.9, 1)


def turn(row: dict) -> float:
    """From 0 to 1, and the same for all the texts of a clip."""
    return zlib.crc32("/".join(Path(row["audio_filepath"]).parts[-2:]).encode()) % 1000 / 1000


def texts_of(row: dict) -> list[str]:
    return row.get("texts") or [row["text"]]


def plain(text: str, by_character: bool) -> list[str]:
    words = re.findall(r"\w+", re.sub("['’]", "", text.lower()))
    return list("".join(words)) if by_character else words


def errors(text: str, row: dict) -> int:
    """Style counts, as `Mr.` does for `mister`."""
    truth = row.get("reference", row.get("text"))
    return Levenshtein.distance(*(plain(one, is_unspaced(truth)) for one in (text, truth)))


def results(
    name: str, chosen: Sequence[dict], work: Path, task: str, model: misheard.Model
) -> list[misheard.Result]:
    path = work / f"{task}-for-fix-{name.replace('/', '-')}.jsonl"
    done = {result.id: result for result in misheard.read_results(path)} if path.exists() else {}
    for row in (row for row in chosen if row["id"] not in done):
        own = model.in_language(row.get("language", "en"))
        text = texts_of(row) if task == "fix" else row["text"]
        done[row["id"]] = replace(
            getattr(misheard, task)(row["audio_filepath"], text, model=own), id=row["id"]
        )
        with path.open("a", encoding="utf-8") as file:
            file.write(result_line(done[row["id"]]))
    return [done[row["id"]] for row in chosen]


def rates(chosen: Sequence[dict], fixed: Sequence[misheard.Result]) -> list[object]:
    before = np.array([np.mean([errors(text, row) for text in texts_of(row)]) for row in chosen])
    after = np.array([errors(result.text, row) for row, result in zip(chosen, fixed, strict=True)])
    sizes = np.array([errors("", row) for row in chosen])
    draws = np.random.default_rng(0).integers(len(chosen), size=(1000, len(chosen)))
    low, high = np.quantile(after[draws].sum(axis=1) / sizes[draws].sum(axis=1), [0.025, 0.975])
    return [
        len(chosen),
        f"{before.sum() / sizes.sum():.1%}",
        f"{after.sum() / sizes.sum():.2%} ({low:.1%} to {high:.1%})",
        f"{np.mean(after > before):.1%}",
    ]


def judged_changes(row: dict, result: misheard.Result) -> Iterator[tuple[float, bool]]:
    """A change is right if the new text would have more errors without it."""
    items, shift = result.text.split(), 0
    for change in result.changes:
        first, size = change.first + shift, len(change.new.split())
        shift += size - (change.stop - change.first)
        undone = " ".join([*items[:first], change.old, *items[first + size :]])
        yield change.probability, errors(result.text, row) < errors(undone, row)


def judged_alternatives(row: dict, result: misheard.Result) -> Iterator[tuple[float, bool]]:
    """An alternative is right if each of its words mends an error, or if it is nothing and that mends one."""
    words = [word.word for word in result.words]
    for at, word in enumerate(result.words):
        for one in word.alternatives:
            mended = errors(result.text, row) - errors(
                " ".join([*words[:at], one.text, *words[at + 1 :]]), row
            )
            yield one.probability, mended >= max(len(plain(one.text, is_unspaced(one.text))), 1)


def reliability(name: str, judged: list[tuple[float, bool]]) -> list[object]:
    chances, right = np.array(judged, float).T
    bins = [np.digitize(chances, BINS[1:-1]) == number for number in range(len(BINS) - 1)]
    cells = [f"{right[own].mean():.0%} of {own.sum()}" if own.any() else "" for own in bins]
    tenths = np.bincount((chances * 10).astype(int), chances - right)
    return [name, *cells, float(np.abs(tenths).sum() / len(chances))]


def main(data: Path, work: Path, share: float) -> None:
    model = misheard.Model(cache=work / "cache")
    table, honesty = [], []
    for name in SETS:
        chosen = [row for row in rows(data / f"{name}.jsonl") if turn(row) < share]
        fixed = results(name, chosen, work, "fix", model)
        table.append([name, *rates(chosen, fixed)])
        if name.endswith(("crowd", "planted")):
            verified = results(name, chosen, work, "verify", model)
            for kind, judge, own in (
                ("Changes", judged_changes, fixed),
                ("Alternatives", judged_alternatives, verified),
            ):
                judged = [one for pair in zip(chosen, own, strict=True) for one in judge(*pair)]
                honesty.append(reliability(f"{kind}, {name}", judged))
    print_table(["Set", "Transcripts", "Word errors before", "After", "Made worse"], table)
    bins = [f"{low} to {high}" for low, high in pairwise(BINS)]
    print_table(["Right, at a probability of", *bins, "Calibration error"], sorted(honesty))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), float(sys.argv[3]) if sys.argv[3:] else 1.0)
