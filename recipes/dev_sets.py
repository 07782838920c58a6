"""The labelled texts that the word calibrators are fitted on. The audio is from dev or noise/train, or is synthetic."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from misheard.audio.decode import load_audio
from misheard.audio.distort import roughened, telephone
from misheard.calibration.planting import WordPlanter
from misheard.evaluation.labels import label_words
from misheard.model import Model
from misheard.records import Floats
from misheard.text.tokens import tokenize

LONGEST = 24  # seconds; a longer clip would be cut into pieces


@dataclass(frozen=True)
class Text:
    """`stumbled` holds the tokens before which only a filler, a repeat or a cut-off word was left out."""

    kind: str
    text: str
    wrong: set[int] = field(default_factory=set)
    missing: set[int] = field(default_factory=set)
    stumbled: set[int] = field(default_factory=set)


def rows(manifest: Path) -> list[dict]:
    found = map(json.loads, manifest.read_text(encoding="utf-8").splitlines())
    return [row | {"path": manifest.parent / row["audio_filepath"]} for row in found]


def samples_of(row: dict) -> Floats:
    return load_audio(row["path"])[:]


def clips(data: Path) -> Iterator[tuple[str, dict, Floats]]:
    """Each clip's set, manifest row and samples."""
    rng = np.random.default_rng(0)
    read = [row for row in rows(data / "librispeech/dev.reference.jsonl") if row["duration"] <= LONGEST]
    noises = [samples_of(row) for row in rows(data / "noise/train.jsonl")]
    for row in rows(data / "commonvoice/dev.reference.jsonl"):
        yield "accented", row, samples_of(row)
    for row in [row for row in rows(data / "learners/dev.jsonl") if np.mean(row["phone_scores"]) >= 1.8][::2]:
        yield "learners", row, samples_of(row)
    for row in [row for row in read if row["duration"] < 10][::5]:
        rough = roughened(samples_of(row), noises, rng)
        yield "rough", row, telephone(rough, rng) if rng.random() < 0.3 else rough
    for row in [row for row in rows(data / "commands/dev.jsonl") if row.get("text")][::14]:
        yield "short", row, samples_of(row)
    for number, noise in enumerate(noises[::2]):
        yield "noise", {"id": f"noise{number}", "text": ""}, noise[: int(rng.integers(8000, 80_000))]
    for row in read:
        yield "read", row, samples_of(row)


def invented_clips(work: Path) -> Iterator[tuple[str, dict, Floats]]:
    """From `invented_words.py`."""
    for row in rows(work / "invented.jsonl"):
        yield "invented", row, samples_of(row)


class Texts:
    def __init__(self, data: Path, model: Model) -> None:
        self._rng = np.random.default_rng(1)
        self._planter = WordPlanter(model.lexicon, self._rng)
        self._crowd: dict[Path, list[dict]] = {}
        for row in rows(data / "librispeech/dev.crowd.jsonl"):
            self._crowd.setdefault(row["path"], []).append(row)
        self._references = [typed[0]["reference"] for typed in self._crowd.values()]

    def of(self, source: str, row: dict, recognised: str) -> Iterator[Text]:
        reference = row["text"]
        yield Text("reference", reference, set(), set())
        for typed in self._crowd.get(row.get("path"), ()):
            yield Text("crowd", typed["text"], set(typed["wrong"]), set(typed["missing"]))
        if source in ("read", "accented", "rough", "noise"):
            yield labelled_text("recognised", recognised, reference)
        plantings = {
            "accented": 5,
            "learners": 2,
            "rough": 1,
            "short": 1,
            "invented": 1,
            "read": self._rng.random() < 0.2,
        }
        for _ in range(plantings.get(source, 0)):
            rate = 0.7 if source == "short" else self._rng.choice([0.05, 0.1, 0.2])
            planted = self._planter.plant(tokenize(reference), rate, omissions=0.02)
            yield Text("planted", " ".join(planted.items), planted.wrong, planted.missing)
        if source == "noise" or self._rng.random() < 0.12:
            yield gross_text(reference.split(), self._references, self._rng)


def gross_text(words: list[str], others: list[str], rng: np.random.Generator) -> Text:
    """Another recording's text, one that runs on or starts early, or one that covers only a part."""
    other = others[rng.integers(len(others))].split()[: rng.integers(1, 25)]
    cut = int(rng.integers(len(words) + 1))
    kind = rng.integers(6) if words else 0
    if kind < 3:
        before, after = (other, []) if kind < 2 else ([], other)
        text = before + (words if kind else []) + after
        first = 0 if before else len(words)
        return Text("gross", " ".join(text), set(range(first, first + len(other))), set())
    text, gap = [(words[:cut], cut), (words[cut:], 0), ([], 0)][kind - 3]
    return Text("gross", " ".join(text), set(), {gap} if len(text) < len(words) else set())


def labelled_text(kind: str, text: str, reference: str) -> Text:
    wrong, missing = label_words(text, reference)
    return Text(kind, text, set(wrong), set(missing))
