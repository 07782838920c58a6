"""The speech and sounds on which `listen` is calibrated: dev sets, noisy copies, and phrases cut from sentences."""

import json
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.audio import distort
from misheard.audio.decode import load_audio
from misheard.audio.spectrum import FRAME_SAMPLES
from misheard.grammar.recognise import frame_scores
from misheard.records import SAMPLE_RATE
from misheard.search.beam import Beam
from misheard.tasks.listen.grammar import compiled
from misheard.text.tokens import plain_word


@dataclass(frozen=True)
class Said:
    """`words` is empty for a sound, and for an order of coffee, of which only the `slots` are known."""

    kind: str
    speaker: str
    samples: np.ndarray
    words: tuple[str, ...] = ()
    slots: dict | None = None
    altered: bool = False


def read_set(manifest: Path, kind: str, most: int | None = None) -> list[Said]:
    rows = [json.loads(line) for line in manifest.read_text(encoding="utf-8").splitlines()]
    return [
        Said(
            kind,
            row.get("speaker") or row["id"],
            load_audio(manifest.parent / row["audio_filepath"], duration=30)[:],
            tuple(filter(None, map(plain_word, row.get("text", "").split()))),
            row.get("slots"),
        )
        for row in rows[:: len(rows) // most if most else 1]
    ]


def grammars_of(data: Path, kind: str) -> dict[str, Path | list[str]]:
    """A set's own grammar. A list of words also has a mirror: as many of the commonest words outside it."""
    if kind == "coffee":
        return {"own": data / "coffee/coffee.gram"}
    own = (data / kind / "grammar.txt").read_text(encoding="utf-8").split()
    lines = (data / kind / "dev.jsonl").read_text(encoding="utf-8").splitlines()
    said = Counter(json.loads(line)["text"] for line in lines)
    return {"own": own, "mirror": [word for word, _ in said.most_common() if word not in own][: len(own)]}


def altered(said: Said, noises, rng) -> Said:
    """Another room, line and voice, with more time around it."""
    samples = distort.faster(said.samples, rng.uniform(0.9, 1.1))
    samples = np.pad(samples, rng.integers(0, SAMPLE_RATE // 3, 2))
    samples = distort.roughened(samples, noises, rng)
    return replace(
        said, samples=distort.telephone(samples, rng) if rng.random() < 0.2 else samples, altered=True
    )


def phrases(said: Said, model, rng, count: int) -> list[Said]:
    """Runs of words, cut where the sentence's own alignment puts them. Short function words make no end."""
    scores = frame_scores(model.networks.phones.posteriorgram(Clip(said.samples)))
    recogniser = compiled([" ".join(said.words)], model)[0]
    words = recogniser.recognise(scores, Beam()).sentences[0].words
    ends = [index for index, word in enumerate(words) if word.end - word.start >= 12]
    found = []
    for last in rng.permutation(ends)[:count]:
        first = max(last - rng.choice([0, 1, 1, 2, 2, 3, 4, 6]), 0)
        samples = said.samples[words[first].start * FRAME_SAMPLES : words[last].end * FRAME_SAMPLES]
        samples = np.pad(samples, rng.integers(SAMPLE_RATE // 20, SAMPLE_RATE // 3, 2))
        samples = distort.noisy(samples, distort.some_noise(len(samples), [], rng), rng.uniform(25, 50))
        found.append(
            replace(said, samples=samples, words=tuple(w.entry.text for w in words[first : last + 1]))
        )
    return found


def sounds(data: Path, rng) -> list[Said]:
    whole = read_set(data / "noise/train.jsonl", "noise")
    cut = []
    for said in whole:
        start = max(int(np.abs(said.samples).argmax()) - rng.integers(SAMPLE_RATE // 2), 0)
        samples = distort.faster(said.samples[start : start + SAMPLE_RATE], rng.uniform(0.6, 1.4))
        cut.append(replace(said, samples=samples, altered=True))
    return whole[::2] + cut


def english(data: Path, model, rng) -> list[Said]:
    noise = sounds(data, rng)
    noises = [said.samples for said in noise if not said.altered]
    single = read_set(data / "commands/dev.jsonl", "commands") + read_set(
        data / "digits-8k/dev.jsonl", "digits-8k"
    )
    coffee = read_set(data / "coffee/dev.jsonl", "coffee")
    read = read_set(data / "librispeech/dev.reference.jsonl", "phrases", 40)
    read += read_set(data / "commonvoice/dev.reference.jsonl", "phrases", 50)
    cut = [part for said in read for part in phrases(said, model, rng, 3)]
    cut += read_set(data / "learners/dev.jsonl", "phrases", 25)
    cut = [altered(said, noises, rng) if rng.random() < 0.4 else said for said in cut]
    return [
        *single,
        *coffee,
        *cut,
        *noise,
        *(altered(said, noises, rng) for said in single[::4] + coffee[::2] + coffee),
    ]


def mandarin(data: Path, model, rng) -> list[Said]:
    noise = sounds(data, rng)
    noises = [said.samples for said in noise if not said.altered]
    single = read_set(data / "mandarin/dev.jsonl", "mandarin")

    def trimmed(said: Said) -> np.ndarray:
        phones = model.networks.phones.posteriorgram(Clip(said.samples))
        spoken = np.flatnonzero(phones.log_probs.argmax(axis=1) != phones.silence)
        if not len(spoken):
            return said.samples
        return said.samples[max(spoken[0] - 3, 0) * FRAME_SAMPLES : (spoken[-1] + 4) * FRAME_SAMPLES]

    # The set has only single words, so longer commands are one speaker's words in a row.
    joined = []
    for first in single[::6]:
        own = [said for said in single if said.speaker == first.speaker]
        parts = [own[index] for index in rng.choice(len(own), rng.integers(2, 5))]
        samples = np.concatenate([trimmed(part) for part in parts])
        joined.append(Said("phrases", first.speaker, samples, tuple(part.words[0] for part in parts)))
    return [*single, *joined, *noise[::3], *(altered(said, noises, rng) for said in single[::2])]
