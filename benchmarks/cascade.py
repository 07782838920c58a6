"""What the cascade saves and costs, on test: python benchmarks/cascade.py DATA WORK [EVERY]

With no cascade, every piece goes to the last stage, so wav2vec2 hears everything. The calibrator is the same.
Given EVERY, only one recording in so many is checked.
"""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

from harness import print_table, rows, write_rows

import misheard
from misheard.acoustic.clip import Clip
from misheard.calibration.cascade import NEVER_SURE, Cascade
from misheard.witnesses.evidence import Evidence

SETS = (
    "librispeech/test.reference",
    "librispeech/test.crowd",
    "rough/test.crowd",
    "conversation/test.planted",
)


class Counted:
    """A cascade that counts the frames that its witnesses hear."""

    def __init__(self, cascade: Cascade) -> None:
        self._cascade, self.calibrator, self.frames = cascade, cascade.calibrator, Counter()

    def gather(self, clip: Clip, *text) -> Evidence:
        evidence = self._cascade.gather(clip, *text)
        names = ["all", *(witness.name for witness in evidence.witnesses)]
        self.frames.update(dict.fromkeys(names, clip.frames))
        return evidence


def sample(manifest: Path, every: int) -> list[dict]:
    listed = rows(manifest)
    kept = set(sorted({row["audio_filepath"] for row in listed})[::every])
    return [row for row in listed if row["audio_filepath"] in kept]


def precision(listed: list[dict], model: misheard.Model, work: Path) -> float | str:
    results = [
        replace(misheard.verify(row["audio_filepath"], row["text"], model=model), id=row["id"])
        for row in listed
    ]
    if not any(row.get("wrong") for row in listed):
        return ""
    return misheard.evaluate(write_rows(work / "cascade.jsonl", listed), results, resamples=0)["words"]["ap"]


def main(data: Path, work: Path, every: str = "1") -> None:
    model, lines = misheard.Model(language="en", cache=work / "cache"), []
    cascade = model.cascade
    for name in SETS:
        listed, counted = sample(data / f"{name}.jsonl", int(every)), Counted(cascade)
        model.cascade = counted
        own = precision(listed, model, work)
        model.cascade = replace(cascade, bounds=[NEVER_SURE] * len(cascade.bounds))
        shares = (
            f"{counted.frames[witness] / counted.frames['all']:.0%}" for witness in ("decoder", "letters")
        )
        lines.append([name, *shares, own, own and precision(listed, model, work)])
    print_table(["Set", "Transcribed by Whisper", "Heard by wav2vec2", "AP", "AP with no cascade"], lines)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:3]), *sys.argv[3:])
