"""Rebuild the letter head in src/misheard/models/any: python recipes/letter_head.py DATA WORK [SHARE]

Then run `calibrate_languages.py`. The encoder's outputs take 7 GB of WORK and of memory.
Given 0 or 1, it only encodes that half, so that two cores can share the job.
It needs the program espeak-ng, and the packages torch, wordfreq and pykakasi.
"""

import json
import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from dev_sets import rows
from letter_speech import Lesson, is_held_out, lessons

from misheard.acoustic.clip import Clip
from misheard.acoustic.convert.phones import FEATURE_LIMIT
from misheard.acoustic.encoder import Encoder, stacked
from misheard.acoustic.hub import WHISPER_BASE
from misheard.acoustic.letter_head import FOLDER, LABELS, LAYERS, with_language, write_head
from misheard.acoustic.phone_network import WEIGHTS_FILE
from misheard.acoustic.runtime import Runtime
from misheard.acoustic.store import SHIPPED, read_weights
from misheard.io.files import write_text
from misheard.training.network import Network

SHARES, EPOCHS, RATE, FRAMES_PER_STEP = 2, 7, 2e-3, 1800
WIDTH = 512 * len(LAYERS)


@dataclass(frozen=True)
class Example:
    language: str
    letters: str
    features: np.ndarray


def encode(material: Iterable[Lesson], folder: Path, share: int) -> None:
    index = folder / f"{share}.json"
    if index.exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    encoder, listed = Encoder(WHISPER_BASE, Runtime(1)), []
    with (folder / f"{share}.f16").open("wb") as file:
        for lesson in material:
            clip = Clip(lesson.samples)
            file.write(stacked(encoder.layers(clip), LAYERS, clip.frames).astype(np.float16).tobytes())
            listed.append([lesson.language, lesson.letters, clip.frames])
    write_text(index, json.dumps(listed))


def examples(folder: Path) -> list[Example]:
    found = []
    for share in range(SHARES):
        features, start = np.fromfile(folder / f"{share}.f16", np.float16).reshape(-1, WIDTH), 0
        for language, letters, frames in json.loads((folder / f"{share}.json").read_text()):
            found.append(Example(language, letters, features[start : start + frames]))
            start += frames
    return found


def started(languages: int) -> Network:
    """From the sturdy English phone network, which reads one more layer and already hears through noise."""
    network = Network(WIDTH + languages, len(LABELS))
    weights = {n: torch.tensor(w) for n, w in read_weights(SHIPPED / "en/sturdy" / WEIGHTS_FILE).items()}
    for name, flag in (("mean", 0), ("spread", 1 / FEATURE_LIMIT), ("entry.weight", 0)):
        weights[name] = torch.nn.functional.pad(weights[name][..., -WIDTH:], (0, languages), value=flag)
    network.load_state_dict({n: w for n, w in weights.items() if not n.startswith("exit.")}, strict=False)
    return network


def batches(material: list[Example], rng: np.random.Generator) -> list[list[Example]]:
    """Each of clips that are about as long."""
    found, frames = [[]], 0
    for example in sorted(material, key=lambda one: len(one.features) + rng.uniform(0, 8)):
        if frames >= FRAMES_PER_STEP:
            found, frames = [*found, []], 0
        found[-1].append(example)
        frames += len(example.features)
    return [found[index] for index in rng.permutation(len(found))]


def loss_of(
    network: Network, batch: list[Example], taught: list[str], labels: tuple[str, ...]
) -> torch.Tensor:
    """Dropout of the inputs hides the language in one clip of five, which teaches the head to do without."""
    frames = [len(example.features) for example in batch]
    features = np.zeros((len(batch), max(frames), WIDTH + len(taught)), np.float16)
    for row, example in zip(features, batch, strict=True):
        row[: len(example.features)] = with_language(example.features, example.language, taught)
    log_probs = network(torch.from_numpy(features)).log_softmax(2).transpose(0, 1)
    wanted = torch.tensor([labels.index(letter) for one in batch for letter in one.letters], dtype=torch.long)
    lengths = [len(example.letters) for example in batch]
    total = torch.nn.functional.ctc_loss(
        log_probs, wanted, frames, lengths, reduction="sum", zero_infinity=True
    )
    return total / sum(frames)


def real_minutes(data: Path, taught: list[str]) -> dict[str, float]:
    seconds: Counter = Counter()
    for row in rows(data / "languages/train.jsonl"):
        seconds[row["language"]] += row["duration"] * (not is_held_out(row))
    for language, manifest in (("en", "train/transcribed.jsonl"), ("zh", "mandarin/train.jsonl")):
        seconds[language] += sum(row["duration"] for row in rows(data / manifest)[::2])
    return {language: round(seconds[language] / 60, 1) for language in taught}


def train(
    network: Network,
    material: list[Example],
    minutes: dict[str, float],
    labels: tuple[str, ...],
    folder: Path,
    epochs: int,
    rate: float,
) -> None:
    torch.set_flush_denormal(True)
    rng = np.random.default_rng(0)
    network.train()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=0.1, fused=True)
    folder.mkdir(exist_ok=True)
    for epoch in range(epochs):
        steps, losses = batches(material, rng), []
        for step, batch in enumerate(steps):
            progress = (epoch + (step + 0.5) / len(steps)) / epochs
            optimiser.param_groups[0]["lr"] = float(np.interp(progress, [0, 0.02, 1], [0, rate, 0]))
            optimiser.zero_grad()
            loss = loss_of(network, batch, list(minutes), labels)
            loss.backward()
            torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
            optimiser.step()
            losses.append(loss.item())
        print(f"Epoch {epoch + 1} of {epochs}: loss {np.mean(losses):.3f}", flush=True)
        weights = {name: value.numpy() for name, value in network.state_dict().items()}
        write_head(folder, minutes, weights)


def main(data: Path, work: Path, share: str | None = None) -> None:
    folder = work / "letter-material"
    for number in range(SHARES) if share is None else [int(share)]:
        encode(lessons(data, number, SHARES), folder, number)
    if share is None:
        material = examples(folder)
        taught = sorted({example.language for example in material})
        train(started(len(taught)), material, real_minutes(data, taught), LABELS, FOLDER, EPOCHS, RATE)


if __name__ == "__main__":
    torch.manual_seed(0)
    main(*map(Path, sys.argv[1:3]), *sys.argv[3:])
