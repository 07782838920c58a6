"""The disputes and doubted words that `calibrate_fix.py` is fitted on, each with what was really said.

All of the audio is from dev.
"""

import zlib
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from pathlib import Path

import numpy as np
from dev_sets import rows
from language_sets import recordings, texts_of
from rapidfuzz.distance import Levenshtein

from misheard.errors import InputError
from misheard.model import Model
from misheard.records import Transcript
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.fix.disputes import Dispute
from misheard.tasks.fix.mending import Mender
from misheard.tasks.fix.options import FixOptions
from misheard.tasks.fix.wording import Key, Reader
from misheard.tasks.verify.alternatives import rivals
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.task import JudgedPiece, checked
from misheard.witnesses.table import Inputs

SHARES = {"librispeech": 0.4, "rough": 0.56, "conversation": 0.8, "languages": 0.8}
"""Of each set's clips, to keep the work short."""


@dataclass(frozen=True)
class Job:
    """The texts of one clip: each is a kind, a quality, and the transcripts to merge."""

    set: str
    row: dict
    reference: str
    texts: list[tuple[str, str, list[str]]]

    @property
    def rank(self) -> float:
        return _turn(self.row) / 1000 / SHARES[self.set]


@dataclass
class Item:
    """One text. `alternatives` has the inputs of each wrong word that was doubted, with `right` among them."""

    kind: str
    language: str
    speaker: str
    text: str
    truth: "Truth"
    disputes: list[Dispute] = field(default_factory=list)
    alternatives: list[Inputs] = field(default_factory=list)


class Truth:
    def __init__(self, reference: str, reader: Reader) -> None:
        self.reference, self._is_spaced = reference, bool(reader.lexicon.rules.separator)
        self.key = reader.as_usually_read(reader.spoken(reference)).key
        pairs = {a + b: (a, b) for a, b in pairwise(self.key) if a + b not in self.key}
        self._pairs = {whole: parts for whole, parts in pairs.items() if whole in reader.lexicon}

    def errors(self, key: Key) -> int:
        """Spacing is style, unless it makes a word that is none."""
        words: list[str] = []
        for word in key:
            is_half = self._is_spaced and words and not (word in self.key and words[-1] in self.key)
            if is_half and words[-1] + word in self.key:
                words[-1] += word
            else:
                words += self._pairs.get(word, [word])
        return Levenshtein.distance(words, self.key)


def _turn(row: dict) -> int:
    """A number below 1000 that is as good as random."""
    return zlib.crc32(row["audio_filepath"].encode()) % 1000


def jobs(data: Path) -> list[Job]:
    """In an order in which any first part is a fair sample."""
    several = {row["audio_filepath"]: row["texts"] for row in rows(data / "librispeech/dev.several.jsonl")}
    found = []
    for name in ("librispeech/dev.crowd", "rough/dev.crowd", "conversation/dev.planted"):
        for _, group in groupby(rows(data / f"{name}.jsonl"), lambda row: row["path"]):
            own, kind = list(group), name.partition("/")[0]
            texts, lot = [row["text"] for row in own][-2:], _turn(own[0])
            asked = [(kind, "balanced", [text]) for text in texts]
            asked += [(f"{kind} fast", "fast", texts[-1:])] * (lot % 7 == 0)
            if others := [text for text in several.get(own[0]["audio_filepath"], ()) if text != texts[-1]]:
                count = (6, 6, 1, 6, 2)[lot % 5] if kind == "librispeech" else (0, 1, 0, 4)[lot % 4]
                asked += [(f"{kind} {count + 1}", "balanced", [texts[-1], *others[-count:]])] * bool(count)
            found.append(Job(kind, own[0], own[0]["reference"], asked))
    for row in recordings(data):
        if row["set"] == "dev":
            # Besides the set's own two, some get a text with omissions or unrelated words, and some a merge.
            texts, lot = [text for text in texts_of(row, data) if text.kind != "reference"], _turn(row)
            chosen = [text for text in texts[:2] if text.wrong] + texts[2:][lot % 6 :][:1]
            asked = [(f"languages {text.kind}", "balanced", [text.text]) for text in chosen]
            asked += [("languages 2", "balanced", [texts[0].text, texts[1].text])] * (lot % 6 == 5)
            found.append(Job("languages", row, row["text"], asked))
    return sorted((job for job in found if job.rank < 1), key=lambda job: job.rank)


class Gatherer:
    def __init__(self, work: Path) -> None:
        self._models = {
            quality: Model(quality=quality, threads=1, cache=work / "cache")
            for quality in ("fast", "balanced")
        }

    def items(self, job: Job) -> Iterator[Item]:
        given, language = AudioInput(job.row["path"]), job.row.get("language", "en")
        models = {name: copy(model.in_language(language)) for name, model in self._models.items()}
        # The two qualities share their networks, and so what those make of the clip.
        models["fast"].witnesses = tuple(
            models["balanced"].at_hand[one.name] for one in models["fast"].witnesses
        )
        speech, checks = Speech.of(given.load(), models["balanced"].witnesses), {}
        for kind, quality, (text, *others) in job.texts:
            model = models[quality]
            if (quality, text) not in checks:
                pieces = checks[quality, text] = []
                try:
                    checked(
                        given,
                        speech,
                        Transcript(text=text),
                        None,
                        model,
                        FixOptions().checks(),
                        pieces.append,
                    )
                except InputError:
                    continue
            reader, pieces = Reader(model.lexicon), checks[quality, text]
            item = Item(kind, language, str(job.row.get("speaker")), text, Truth(job.reference, reader))
            if len(pieces) == 1:  # the truth is known only for the whole clip
                item.disputes = Mender(reader, others, model.usual_style).disputes(pieces[0])
                item.alternatives = [] if others else list(_alternatives(pieces[0], item.truth, reader))
                yield item


def _alternatives(judged: JudgedPiece, truth: Truth, reader: Reader) -> Iterator[Inputs]:
    """An alternative is right if each of its words mends an error, or if it is nothing and that mends one."""
    keys = [reader.as_usually_read([token]).key for token in judged.piece.tokens]
    for at, word in enumerate(judged.words):
        if word.confidence < 0.5:
            before, after = sum(keys[:at], ()), sum(keys[at + 1 :], ())
            errors = truth.errors(before + keys[at] + after)
            texts, inputs = rivals(judged.evidence, judged.words, at)
            offered = [reader.as_usually_read(reader.spoken(text)).key for text in texts]
            if truth.errors((*before, *["?"] * len(keys[at]), *after)) <= errors:
                right = [truth.errors(before + key + after) <= errors - max(len(key), 1) for key in offered]
                yield {**inputs, "right": np.array(right)}
