"""An hour of joined clips with one text: python benchmarks/long_audio.py DATA WORK [OPTION...]"""

import sys
import wave
from pathlib import Path

import numpy as np
from harness import print_table, rows, run

import misheard
from misheard.audio.decode import load_audio


def main(data: Path, work: Path, *options: str) -> None:
    audio, text, output = work / "hour.wav", work / "hour.txt", work / "hour.jsonl"
    words, homes, time = [], [], 0.0
    with wave.open(str(audio), "wb") as file:
        file.setparams((1, 2, 16000, 0, "NONE", ""))
        for row in rows(data / "librispeech/test.reference.jsonl"):
            if time >= 3600:
                break
            samples = load_audio(row["audio_filepath"])[:]
            file.writeframes((np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes())
            words += row["text"].split()
            homes += [(time, time + len(samples) / 16000)] * len(row["text"].split())
            time = homes[-1][1]
    text.write_text(" ".join(words), encoding="utf-8")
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
                round(time / 60),
                len(words),
                home,
                f"{doubted:.2%}",
                *map(round, (cost.peak_megabytes, cost.seconds, cost.cpu_seconds)),
            ]
        ],
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])
