"""The whole command on two threads, with no cache: python benchmarks/speed.py DATA WORK"""

import sys
from pathlib import Path

from harness import print_table, rows, run, write_rows


def main(data: Path, work: Path) -> None:
    sample = rows(data / "librispeech/test.reference.jsonl")[::10]
    manifest, seconds = write_rows(work / "speed.jsonl", sample), sum(row["duration"] for row in sample)
    lines = []
    for command, quality in (("verify", "fast"), ("verify", "balanced"), ("transcribe", "balanced")):
        cost = run(
            command, manifest, "--quality", quality, "--threads", 2, "-o", work / "speed-results.jsonl"
        )
        lines.append([command, quality, f"{seconds / cost.seconds:.1f}", round(cost.peak_megabytes)])
    print(f"{len(sample)} clips, {seconds / 60:.1f} minutes\n")
    print_table(["Command", "Quality", "Times real time", "Peak MB"], lines)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
