"""An hour of joined clips with one text: python benchmarks/long_audio.py DATA WORK [OPTION...]"""

import sys
from pathlib import Path

import numpy as np
from harness import joined_audio, print_table, rows, run

import misheard


def main(data: Path, work: Path, *options: str) -> None:
    clips = rows(data / "librispeech/test.reference.jsonl") * 2
    count = np.searchsorted(np.cumsum([row["duration"] for row in clips]), 3600) + 1
    (audio, text, homes), output = joined_audio(clips[:count], work), work / "hour.jsonl"
    cost = run("verify", audio, text, "-o", output, *options)
    (result,) = misheard.read_results(output)
    pairs = zip(result.words, homes, strict=True)
    home = sum(
        word.start is not None and start <= (word.start + word.end) / 2 <= end for word, (start, end) in pairs
    )
    doubted = np.mean([word.confidence < 0.5 for word in result.words])
    print_table(
        ["Minutes", "Words", "In their own clip", "Below 0.5", "Peak MB", "Seconds", "CPU seconds"],
        [
            [
                round(homes[-1][1] / 60),
                len(homes),
                home,
                f"{doubted:.2%}",
                *map(round, (cost.peak_megabytes, cost.seconds, cost.cpu_seconds)),
            ]
        ],
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
