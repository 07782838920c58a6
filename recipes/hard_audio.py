"""Make the hard audio that `calibrate_sturdy.py` is fitted on: python recipes/hard_audio.py DATA WORK

It writes WORK/hard.jsonl and WORK/hard/: dev clips in each hard condition, and conversations.
"""

import json
import sys
import wave
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from dev_sets import rows, samples_of
from talk import Talkers

from misheard.audio.conditions import CONDITIONS, Surroundings
from misheard.audio.spectrum import levelled
from misheard.records import SAMPLE_RATE, Floats

READ, ACCENTED, MEETINGS, DIALOGUES = 240, 36, 62, 110
KINDS = (*CONDITIONS, "babble", "room")  # those two are the hardest


def hard_clips(data: Path) -> Iterator[tuple[dict, Floats]]:
    rng, others = np.random.default_rng(0), rows(data / "train/untranscribed.jsonl")
    noises = [samples_of(row) for row in rows(data / "noise/train.jsonl")]
    surroundings = Surroundings(lambda: samples_of(others[rng.integers(len(others))]), noises, rng)
    taken = {Path(row["audio_filepath"]).stem for row in rows(data / "rough/dev.crowd.jsonl")}
    read = [
        r
        for r in rows(data / "librispeech/dev.reference.jsonl")
        if r["duration"] < 9 and r["id"] not in taken
    ]
    accented = rows(data / "commonvoice/dev.reference.jsonl")
    for number, row in enumerate([*rng.permutation(read)[:READ], *rng.permutation(accented)[:ACCENTED]]):
        facts = {
            "set": "hard",
            "clean": row["id"],
            "speaker": row.get("speaker", row["id"]),
            "text": row["text"],
        }
        condition = KINDS[number % len(KINDS)]
        yield facts | {"condition": condition}, surroundings.worsened(samples_of(row), condition)
    for kind, samples, words in Talkers(data, surroundings).conversations(MEETINGS, DIALOGUES):
        yield {"set": kind, "text": " ".join(word[-1] for word in sorted(words)), "words": words}, samples


def main(data: Path, work: Path) -> None:
    (work / "hard").mkdir(parents=True, exist_ok=True)
    lines = []
    for number, (row, samples) in enumerate(hard_clips(data)):
        name = f"hard/{number}.wav"
        with wave.open(str(work / name), "wb") as file:
            file.setparams((1, 2, SAMPLE_RATE, 0, "NONE", ""))
            file.writeframes((levelled(samples).clip(-1, 1) * 32767).astype("<i2").tobytes())
        lines.append(
            json.dumps({"id": name, "audio_filepath": name, "duration": len(samples) / SAMPLE_RATE} | row)
        )
    (work / "hard.jsonl").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
