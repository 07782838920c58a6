"""The accuracy of verify and transcribe on test: python benchmarks/verify_accuracy.py DATA WORK [PART...]

The parts are `words`, `fast`, `promise` and `transcribe`. By default all are run.
"""

import sys
from pathlib import Path

import numpy as np
from harness import print_table, report, results_of, rows

import misheard
from misheard.evaluation.labels import plain_words


def interval(section: dict, name: str) -> str:
    low, high = section["intervals"][name]
    return f"{section[name]:.3f} ({low:.3f} to {high:.3f})"


def accuracy(data: Path, work: Path, names: list[str], *options: str) -> None:
    lines = []
    for name in names:
        manifest = data / f"{name}.jsonl"
        figures = report(manifest, results_of("verify", manifest, work, *options))
        words, omissions = figures["words"], figures["omissions"]
        ranked = [interval(words, "ap"), words["nce"], words["ece"]] if words["wrong"] else [""] * 3
        lost = omissions["ap"] if omissions["wrong"] else ""
        lines.append([name, words["items"], words["wrong"], *ranked, lost, f"{words['false_rejection']:.2%}"])
    header = [
        "Set",
        "Words",
        "Wrong",
        "AP",
        "NCE",
        "Calibration error",
        "Omission AP",
        "Right words below 0.5",
    ]
    print_table(header, lines)


def words(data: Path, work: Path) -> None:
    read = [f"librispeech/test.{kind}" for kind in ("crowd", "whisper", "reference")]
    accuracy(data, work, [*read, "commonvoice/test.planted", "commonvoice/test.reference"])


def fast(data: Path, work: Path) -> None:
    accuracy(data, work, ["librispeech/test.crowd", "commonvoice/test.planted"], "--quality", "fast")


def promise(data: Path, work: Path) -> None:
    """Needs `words` to have run."""
    manifest = data / "librispeech/test.crowd.jsonl"
    pairs = zip(
        rows(manifest), misheard.read_results(work / "verify-librispeech-test.crowd.jsonl"), strict=True
    )
    confidence, wrong = np.array(
        [
            (w.confidence, i in row["wrong"])
            for row, out in pairs
            for i, w in enumerate(out.words)
            if w.confidence
        ]
    ).T
    lines = []
    for max_error in (0.01, 0.02):
        threshold = misheard.Model().promise(max_error).threshold
        accepted = confidence >= threshold
        lines.append(
            [f"{max_error:.0%}", threshold, f"{accepted.mean():.1%}", f"{wrong[accepted].mean():.2%}"]
        )
    print_table(["--max-error", "Threshold", "Accepted", "Wrong among them"], lines)


def transcribe(data: Path, work: Path) -> None:
    lines = []
    for name in ("librispeech/test.reference", "commonvoice/test.reference"):
        manifest = data / f"{name}.jsonl"
        figures = misheard.evaluate(manifest, results_of("transcribe", manifest, work), kind="transcribe")
        lines.append(
            [name, interval(figures["recognition"], "wer"), *map(figures["words"].get, ("ap", "nce", "ece"))]
        )
    print_table(["Set", "WER", "AP", "NCE", "Calibration error"], lines)
    results = misheard.read_results(results_of("transcribe", data / "noise/test.jsonl", work))
    invented = [word.confidence for result in results for word in result.words if plain_words(word.word)]
    print_table(
        ["Noise clips", "Words", "Highest confidence"],
        [[len(results), len(invented), max(invented, default="")]],
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (words, fast, promise, transcribe)}
    for name in sys.argv[3:] or parts:
        parts[name](Path(sys.argv[1]), Path(sys.argv[2]))
