"""The accuracy of verify and transcribe on test: python benchmarks/verify_accuracy.py DATA WORK [PART...]

The parts are `words`, `fast`, `best`, `conditions`, `promise` and `transcribe`. By default all are run.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np
from harness import print_table, report, results_of, rows, write_rows

import misheard
from misheard.evaluation.labels import plain_words

EVERY_QUALITY = ["librispeech/test.crowd", "rough/test.crowd", "conversation/test.planted"]
NOT_FAST = [
    "librispeech/other.crowd",
    "librispeech/test.whisper",
    "conversation/test.clean",
    "conversation/test.reference",
]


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
        shares = f"{words['false_rejection']:.2%}", f"{words['unclear']:.1%}"
        lines.append([name, words["items"], words["wrong"], *ranked, lost, *shares])
    header = [
        "Set",
        "Words",
        "Wrong",
        "AP",
        "NCE",
        "Calibration error",
        "Omission AP",
        "Right words doubted",
        "Unclear",
    ]
    print_table(header, lines)


def words(data: Path, work: Path) -> None:
    plain = ["librispeech/test.reference", "commonvoice/test.planted", "commonvoice/test.reference"]
    accuracy(data, work, [*EVERY_QUALITY, *NOT_FAST, *plain])


def fast(data: Path, work: Path) -> None:
    accuracy(data, work, [*EVERY_QUALITY, "commonvoice/test.planted"], "--quality", "fast")


def best(data: Path, work: Path) -> None:
    accuracy(data, work, [*EVERY_QUALITY, *NOT_FAST], "--quality", "best")


def conditions(data: Path, work: Path) -> None:
    """Needs `words` and `best` to have run. Each cell has the default's figure, and then that of `best`."""
    forms = {"ap": ".3f", "nce": ".3f", "false_rejection": ".1%", "unclear": ".1%", "unnoticed": ".1%"}
    lines = []
    for name in ("rough/test.crowd", "conversation/test.planted", "conversation/test.reference"):
        every, stem = rows(data / f"{name}.jsonl"), f"verify-{name.replace('/', '-')}"
        both = [misheard.read_results(work / f"{stem}{end}.jsonl") for end in ("", "-best")]
        for condition in sorted({row["condition"] for row in every}):
            own = {row["id"]: row for row in every if row["condition"] == condition}
            manifest = write_rows(work / "condition.jsonl", list(own.values()))
            figures = [
                misheard.evaluate(manifest, [one for one in results if one.id in own], resamples=0)["words"]
                for results in both
            ]
            cells = (
                " / ".join(format(one[key], form) for one in figures if one.get(key) is not None)
                for key, form in forms.items()
            )
            lines.append([name, condition, *cells])
    print_table(["Set", "Condition", "AP", "NCE", "Right words doubted", "Unclear", "Unnoticed"], lines)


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
    said: dict[str, dict] = {}
    for row in rows(data / "rough/test.crowd.jsonl"):
        said.setdefault(row["audio_filepath"], row | {"text": row["reference"]})
    hard = write_rows(work / "rough.jsonl", list(said.values())), data / "conversation/test.reference.jsonl"
    clear = (data / f"{name}/test.reference.jsonl" for name in ("librispeech", "commonvoice"))
    for manifest, quality in (*product(hard, ("balanced", "best")), *product(clear, ["balanced"])):
        results = results_of("transcribe", manifest, work, "--quality", quality)
        figures = misheard.evaluate(manifest, results, kind="transcribe")
        scores = interval(figures["recognition"], "wer"), *map(figures["words"].get, ("ap", "nce", "ece"))
        lines.append([f"{manifest.parent.name}/{manifest.stem}", quality, *scores])
    print_table(["Set", "Quality", "WER", "AP", "NCE", "Calibration error"], lines)
    results = misheard.read_results(results_of("transcribe", data / "noise/test.jsonl", work))
    invented = [word.confidence for result in results for word in result.words if plain_words(word.word)]
    print_table(
        ["Noise clips", "Words", "Highest confidence"],
        [[len(results), len(invented), max(invented, default="")]],
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (words, fast, best, conditions, promise, transcribe)}
    for name in sys.argv[3:] or parts:
        parts[name](Path(sys.argv[1]), Path(sys.argv[2]))
