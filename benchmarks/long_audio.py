"""Clips, and the same audio as one file with one text: python benchmarks/long_audio.py DATA WORK [OPTION...]

`--minutes` and `--manifest` choose the audio. Other options go to `misheard verify`.
"""

from argparse import ArgumentParser
from pathlib import Path

import numpy as np
from harness import joined_audio, print_table, rows, run, write_rows

import misheard
from misheard.evaluation.metrics import average_precision


def sample(manifest: Path, minutes: float) -> list[dict]:
    """One text for each clip. The clips are spread over the manifest, and come round again if they are too few."""
    clips = list({row["audio_filepath"]: row for row in rows(manifest)}.values())
    count = round(60 * minutes / np.mean([row["duration"] for row in clips]))
    chosen = np.linspace(0, len(clips), count, False, dtype=int) if count < len(clips) else range(count)
    return [clips[at % len(clips)] | {"id": str(number)} for number, at in enumerate(chosen)]


def accuracy(clips: list[dict], results: Path) -> list[object]:
    words = [word for result in misheard.read_results(results) for word in result.words]
    wrong = np.array([at in row["wrong"] for row in clips for at in range(len(row["text"].split()))])
    chances = np.array([1 if word.confidence is None else word.confidence for word in words])
    return [float(average_precision(chances, wrong)), f"{np.mean(chances[~wrong] < 0.5):.2%}"]


def main(manifest: Path, work: Path, minutes: float, options: list[str]) -> None:
    clips, output = sample(manifest, minutes), work / "long.jsonl"

    def measured(name: str, own: list[dict], *inputs: Path) -> list:
        cost = run("verify", *inputs, "-o", output, "--threads", 2, *options)
        length = round(sum(row["duration"] for row in own) / 60)
        spent = cost.seconds, cost.cpu_seconds, round(cost.peak_megabytes)
        return [name, length, *spent, *accuracy(own, output)]

    quarter = clips[: len(clips) // 4]
    short = measured("A quarter, as one file", quarter, *joined_audio(quarter, work)[:2])  # it also warms up
    apart = measured("Clips", clips, write_rows(work / "clips.jsonl", clips))
    audio, text, homes = joined_audio(clips, work)
    joined = measured("One file", clips, audio, text)
    print_table(
        ["Audio", "Minutes", "Seconds", "CPU seconds", "Peak MB", "AP", "Right words doubted"],
        [apart, joined, short],
    )
    (result,) = misheard.read_results(output)
    placed = [(word, home) for word, home in zip(result.words, homes, strict=True) if word.start is not None]
    at_home = sum(start <= (word.start + word.end) / 2 <= end for word, (start, end) in placed)
    print(f"One file runs at {apart[2] / joined[2]:.0%} of the speed of its clips.")
    print(f"Of its {len(placed):,} words with times, {at_home:,} are in their own clip.")


if __name__ == "__main__":
    parser = ArgumentParser(allow_abbrev=False)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--minutes", type=float, default=10)
    parser.add_argument("--manifest", default="librispeech/test.crowd.jsonl")
    own, others = parser.parse_known_args()
    main(own.data / own.manifest, own.work, own.minutes, others)
