"""Rebuild models/zh/tones.safetensors: python recipes/tones_zh.py DATA

The training speech has few voices, so each clip is played at a random speed, which moves its pitch too.
"""

import sys
from pathlib import Path

import numpy as np
from commands_clips import read_set
from safetensors.numpy import save
from sklearn.linear_model import LogisticRegression

from misheard.audio import distort
from misheard.errors import InputError
from misheard.io.files import atomic_path
from misheard.model import Model
from misheard.search.beam import Beam
from misheard.tasks.listen.command_audio import CommandAudio
from misheard.tasks.listen.grammar import compiled
from misheard.tasks.listen.tones import WEIGHTS_FILE, expected_tones, pooled

CLIPS = 266
PENALTY = 300


def syllables(model, samples, text):
    """The features and tone of each that can have only one."""
    clip = CommandAudio.of(model, samples)
    try:
        recogniser = compiled([text], model)[0]
    except InputError:  # it has Latin letters
        return
    for sentence in recogniser.recognise(clip.scores, Beam()).sentences:
        expected = expected_tones(tuple(entry.text for entry in sentence.entries))
        for word, tones in zip(sentence.words, expected, strict=True):
            if len(tones) == 1:
                yield pooled(clip.tone_frames, word.phones[-1]), tones[0]


def gathered(model, clips, rng=None):
    found = []
    for said in clips:
        samples = distort.faster(said.samples, rng.uniform(0.8, 1.1)) if rng else said.samples
        found += syllables(model, samples, "".join(said.words))
    return tuple(map(np.array, zip(*found, strict=True)))


def fitted(features, tones, penalty=PENALTY):
    mean, spread = features.mean(axis=0), features.std(axis=0)
    line = LogisticRegression(max_iter=300, class_weight="balanced")
    line.fit((features - mean) / spread, tones, sample_weight=np.full(len(tones), 1 / penalty))
    weights = (line.coef_ / spread).astype(np.float32, order="C")
    return {"weights": weights, "bias": (line.intercept_ - weights @ mean).astype(np.float32)}


def main(data: Path) -> None:
    model = Model(language="zh", threads=1)
    train = read_set(data / "mandarin/train.jsonl", "train", CLIPS)
    stored = fitted(*gathered(model, train, np.random.default_rng(0)))
    features, tones = gathered(model, read_set(data / "mandarin/dev.jsonl", "dev"))
    heard = 1 + (features @ stored["weights"].T + stored["bias"]).argmax(axis=1)
    print(f"{np.mean(heard == tones):.1%} of {len(tones)} tones on dev are right")
    with atomic_path(WEIGHTS_FILE) as scratch:
        scratch.write_bytes(save(stored))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
