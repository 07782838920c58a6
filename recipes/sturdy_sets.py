"""The recordings and labelled texts that `calibrate_sturdy.py` is fitted on, and those that it is only tuned on."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from dev_sets import LONGEST, Text, gross_text, rows, samples_of
from rapidfuzz import process
from rapidfuzz.distance import Levenshtein

from misheard.calibration.planting import WordPlanter
from misheard.evaluation.labels import plain_words
from misheard.records import Floats
from misheard.text.english.talk import is_cut_off, is_filler
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token, tokenize

TURN = ">>"
PLANTINGS = {"accented": 4, "learners": 2, "hard": 1, "rough": 1, "short": 1, "invented": 1}


def recordings(data: Path, work: Path) -> list[dict]:
    """Manifest rows, each with its `set`. `typed` holds the labelled rows of the texts that people typed for it."""

    def of(name: str, listed: Sequence[dict]) -> list[dict]:
        return [row | {"set": name} for row in listed]

    def by_recording(*manifests: str) -> dict[str, list[dict]]:
        found: dict[str, list[dict]] = {}
        for manifest in manifests:
            for row in rows(data / f"{manifest}.jsonl"):
                found.setdefault(row["path"].stem, []).append(row | {"kind": manifest.split(".")[1]})
        return found

    crowd, talk = (
        by_recording("librispeech/dev.crowd"),
        by_recording(*(f"conversation/dev.{k}" for k in ("planted", "clean"))),
    )
    read = [row for row in rows(data / "librispeech/dev.reference.jsonl") if row["duration"] <= LONGEST]
    learners = [row for row in rows(data / "learners/dev.jsonl") if np.mean(row["phone_scores"]) >= 1.8]
    return [
        *(
            row | {"set": "conversation", "typed": talk[row["path"].stem]}
            for row in rows(data / "conversation/dev.reference.jsonl")
        ),
        *(row | {"typed": crowd.get(row.get("clean"), [])} for row in rows(work / "hard.jsonl")),
        *(
            typed[0] | {"set": "rough", "text": typed[0]["reference"], "typed": typed}
            for typed in by_recording("rough/dev.crowd").values()
        ),
        *of("accented", rows(data / "commonvoice/dev.reference.jsonl")),
        *of("learners", learners[::3]),
        *of("short", [row for row in rows(data / "commands/dev.jsonl") if row.get("text")][::14]),
        *of("noise", [row | {"text": ""} for row in rows(data / "noise/train.jsonl")[::2]]),
        *of("invented", rows(work / "invented.jsonl")),
        *(row | {"set": "read", "typed": crowd.get(row["id"], [])} for row in read),
    ]


def generator(row: dict) -> np.random.Generator:
    """Each recording has its own, so that they can be worked on in any order."""
    return np.random.default_rng(zlib.crc32(f"{row['set']} {row['id']}".encode()))


def audio_of(row: dict) -> Floats:
    samples = samples_of(row)
    return samples[: generator(row).integers(8000, 80_000)] if row["set"] == "noise" else samples


class Typist(WordPlanter):
    """Also slips on the keys: it plants words that are spelled alike, as well as those that sound alike."""

    def reseed(self, rng: np.random.Generator) -> None:
        self._rng = rng

    def _sound_alikes(self, token: Token) -> list[str]:
        alike = super()._sound_alikes(token)
        if self._rng.random() < 0.5:
            return alike
        own = "".join(plain_words(token.text))
        near = process.extract(own, self._words, scorer=Levenshtein.distance, limit=12)
        sounds = set(self._lexicon.pronounce(own))
        return [
            word for word, apart, _ in near if apart and not sounds & set(self._lexicon.pronounce(word))
        ] or alike


class Texts:
    def __init__(self, listed: Sequence[dict], lexicon: Lexicon) -> None:
        self._typist = Typist(lexicon, np.random.default_rng(0))
        self._others = [row["text"] for row in listed if row["set"] == "read"]

    def of(self, row: dict) -> Iterator[Text]:
        rng, source = generator(row), row["set"]
        self._typist.reseed(rng)
        yield Text("reference", row["text"])
        for typed in row.get("typed", ()):
            yield Text(typed["kind"], typed["text"], set(typed["wrong"]), set(typed.get("missing", ())))
        if "words" in row:
            for number in range(6 if source == "meeting" else 4):
                yield self._talk(row["words"], rng, is_clean=number % 2 == 1)
        for _ in range(PLANTINGS.get(source, int(source == "read" and rng.random() < 0.2))):
            rate = 0.7 if source == "short" else rng.choice([0.05, 0.1, 0.2])
            planted = self._typist.plant(tokenize(row["text"]), rate, omissions=0.02)
            yield Text("planted", " ".join(planted.items), planted.wrong, planted.missing)
        if source == "noise" or (source != "conversation" and rng.random() < 0.1):
            yield gross_text(row["text"].split(), self._others, rng)

    def _talk(self, words: list[list], rng: np.random.Generator, is_clean: bool) -> Text:
        """In the order of time, or turn by turn with or without marks. `words` are as `Talkers` gives them."""
        stumbles = _stumbles(words)
        order = rng.choice(["time", "turns", "marked"], p=[0.45, 0.2, 0.35])
        starts = {turn: start for start, turn, *_ in reversed(words)}
        places = sorted(
            range(len(words)), key=lambda at: words[at][0] if order == "time" else (starts[words[at][1]], at)
        )
        rate, drops = (0.02, 0.04) if is_clean else (rng.choice([0.05, 0.1, 0.2]), 0.01)
        text, items, last = Text("clean" if is_clean else "planted", ""), [], None
        for at in places:
            _, turn, _, word = words[at]
            if at in stumbles and is_clean:
                text.stumbled.add(len(items))
            elif at not in stumbles and rng.random() < drops:
                text.missing.add(len(items))
            else:
                items += [TURN] * bool(order == "marked" and turn != last)
                planted, last = self._typist.plant(tokenize(word), rate), turn
                text.wrong.update(len(items) + place for place in planted.wrong)
                items += planted.items
        return replace(text, text=" ".join(items))


def _stumbles(words: list[list]) -> set[int]:
    """The fillers, the cut-off words, and the first time of whatever one speaker says twice."""
    plain = [plain_words(word[-1]) for word in words]
    found = {at for at, word in enumerate(words) if is_filler(plain[at]) or is_cut_off(word[-1])}
    rest = [(at, (words[at][1], plain[at])) for at in range(len(words)) if at not in found]
    said = [one for _, one in rest]
    for length in (1, 2, 3):
        for first in range(len(said)):
            if said[first : first + length] == said[first + length : first + 2 * length]:
                found.update(at for at, _ in rest[first : first + length])
    return found
