"""Rebuild the English letter head in src/misheard/models/en/head: python recipes/english_head.py DATA WORK [STEP]

It goes on from the head for any language. Speech without a transcript is spelled for it by wav2vec2.
Given `teach`, 0 or 1, it does only that step, so that several cores can share the job. Then run `calibrate_cascade.py`.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from dev_sets import rows, samples_of
from letter_head import SHARES, WIDTH, encode, examples, train
from letter_speech import Lesson, altered, silences

from misheard.acoustic.clip import in_windows
from misheard.acoustic.hub import WAV2VEC2_BASE
from misheard.acoustic.letter_head import ENGLISH_FOLDER, ENGLISH_LABELS, FOLDER, WEIGHTS_FILE
from misheard.acoustic.letters import LetterModel
from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import read_json, read_weights
from misheard.audio.conditions import Surroundings
from misheard.io.files import write_text
from misheard.training.network import Network
from misheard.witnesses.letters import spelling

EPOCHS, RATE = 4, 1.5e-3
_LONGEST = 19  # seconds; a slower copy with pauses must still fit Whisper's window


def taught(data: Path, folder: Path) -> dict[str, str]:
    """wav2vec2's text for each clip that has none."""
    path = folder / "taught.json"
    if not path.exists():
        teacher = LetterModel(WAV2VEC2_BASE, Runtime(1))
        clips = rows(data / "train/untranscribed.jsonl")
        texts = {row["id"]: spelling(in_windows(teacher.posteriorgram, samples_of(row))) for row in clips}
        write_text(path, json.dumps(texts))
    return read_json(path)


def lessons(data: Path, folder: Path, share: int) -> Iterator[Lesson]:
    """Each clip twice. The untranscribed ones have most of the voices, so they come three times."""
    rng, voices = np.random.default_rng(share), rows(data / "train/untranscribed.jsonl")
    noises = [samples_of(row) for row in rows(data / "noise/train.jsonl")]
    others = [samples_of(row) for row in voices[::5]]
    surroundings = Surroundings(lambda: others[rng.integers(len(others))], noises, rng)

    def copies(row: dict, text: str, kinds: list[str]) -> Iterator[Lesson]:
        samples, letters = samples_of(row), "|".join(re.findall("[a-z']+", text.lower()))
        for kind in kinds * (row["duration"] <= _LONGEST):
            yield Lesson("en", letters, altered(samples, kind, surroundings))

    for row in rows(data / "train/transcribed.jsonl")[share::SHARES]:
        yield from copies(row, row["text"], ["clean", rng.choice(["mild", "hard"])])
    yield from silences(60 // SHARES, ["en"], surroundings)
    texts = taught(data, folder)
    for row in voices[share::SHARES]:
        yield from copies(row, texts[row["id"]], ["clean", "mild", "hard"])


def started() -> Network:
    """With the input for English alone, and an output for the apostrophe."""
    weights = {name: torch.tensor(value) for name, value in read_weights(FOLDER / WEIGHTS_FILE).items()}
    kept = [*range(WIDTH), WIDTH + list(read_json(FOLDER / "head.json")["minutes"]).index("en")]
    for name in ("mean", "spread", "entry.weight"):
        weights[name] = weights[name][..., kept]
    weights["exit.weight"] = torch.nn.functional.pad(weights["exit.weight"], (0, 0, 0, 1))
    weights["exit.bias"] = torch.nn.functional.pad(weights["exit.bias"], (0, 1), value=-2.0)
    network = Network(len(kept), len(ENGLISH_LABELS))
    network.load_state_dict(weights)
    return network


def main(data: Path, work: Path, step: str | None = None) -> None:
    folder = work / "english-material"
    folder.mkdir(parents=True, exist_ok=True)
    if step == "teach":
        taught(data, folder)
        return
    for share in range(SHARES) if step is None else [int(step)]:
        encode(lessons(data, folder, share), folder, share)
    if step is None:
        clips = [*rows(data / "train/transcribed.jsonl"), *rows(data / "train/untranscribed.jsonl")]
        minutes = {"en": round(sum(row["duration"] for row in clips) / 60, 1)}
        train(started(), examples(folder), minutes, ENGLISH_LABELS, ENGLISH_FOLDER, EPOCHS, RATE)


if __name__ == "__main__":
    torch.manual_seed(0)
    main(*map(Path, sys.argv[1:3]), *sys.argv[3:])
