"""Gather the inputs that `calibrate_cascade.py` is fitted on, in parts that WORK/cascade-items keeps.

The later stages are asked just what the default would ask them, by a first stage that has not heard the speaker.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
from calibrate_words import fold_of
from dev_sets import LONGEST, Text, labelled_text
from gathering import PART, read_parts, with_facts
from sturdy_sets import Texts, audio_of, generator, recordings

from misheard.audio.spectrum import frame_count
from misheard.calibration.calibrator import Calibrator
from misheard.calibration.cascade import BOUNDS, asked_further
from misheard.calibration.file import read_calibration
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Transcript
from misheard.tasks.verify.pieces import Piece, pieces
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.spelled_text import spell
from misheard.witnesses.evidence import Evidence, gather
from misheard.witnesses.roster import CASCADES
from misheard.witnesses.table import Inputs, Table
from misheard.workflows.calibrate import labelled_rows

FIRST = CASCADES["fast"][0]
LATER = ("sturdy", "decoder", "english_head", "spliced")
RECOGNISED = 0.4  # the share of recordings for which Whisper's own transcription is one of the texts
HEARD_BY_LARGE = {"read": 0.25, "invented": 0.3, "hard": 0.7, "rough": 0.7, "meeting": 0.7}


class Gatherer:
    """`parts` has rows by kind. A `piece` is a fact that tells a text's pieces apart."""

    folder = "cascade-items"

    def __init__(self, data: Path, work: Path) -> None:
        self.listed, self._work = recordings(data, work), work
        self._model = Model(cache=work / "cache", threads=1)
        self._texts = Texts(self.listed, self._model.lexicon)
        self._first = tuple(self._model.at_hand[name] for name in FIRST)
        self.parts: dict[str, list[Inputs]] = defaultdict(list)

    def first(self, number: int) -> None:
        for piece, text, facts in self._pieces(number):
            table = gather(self._first, piece.clip, piece.tokens, self._model.lexicon, piece.sounds).table
            self._keep(table, piece, text, facts)
            every_gap = {**table.gaps, "right": np.ones(len(piece.gap_places), bool)}
            self.parts["every-gap"].append(with_facts(every_gap, {"pieces": facts["pieces"]}))

    def later(self, number: int) -> None:
        row, model = self.listed[number], self._model
        calibrator = Calibrator(self._first, _stored(fold_file(self._work, fold_of(row))))
        has_large = generator(row).random() < HEARD_BY_LARGE.get(row["set"], 1)
        witnesses = [model.at_hand[name] for name in (*LATER, *["large"] * has_large)]
        for piece, text, facts in self._pieces(number):
            if facts["sets"] == "read/reference" and number % 2:
                continue  # the crowd's texts have nearly all the same words
            table = _first_table(
                self._work / self.folder / f"first-{number - number % PART}.npz", facts["pieces"]
            )
            first = Evidence(
                self._first, piece.clip, piece.tokens, model.lexicon, piece.sounds, {}, {}, table
            )
            is_doubted, unsure = BOUNDS["balanced"][0].doubts(calibrator.chances(first))
            if is_doubted:
                self._keep(asked_further(first, witnesses, unsure).table, piece, text, facts)

    def _pieces(self, number: int) -> Iterator[tuple[Piece, Text, dict]]:
        row, model = self.listed[number], self._model
        samples = audio_of(row)
        seconds, frames = len(samples) / SAMPLE_RATE, frame_count(len(samples))
        speech = Speech(witnesses=model.witnesses, audio=samples, start=0, duration=seconds, frames=frames)
        texts = list(self._texts.of(row))
        is_recognised = generator(row).random(2)[1] < RECOGNISED
        if is_recognised and seconds <= LONGEST and row["set"] not in ("invented", "meeting"):
            own = model.at_hand["decoder"].transcription(speech.clip(0, frames), row["text"])
            if own.isascii():  # for a noise, it may write any script
                texts.append(labelled_text("decoder", own, row["text"]))
        facts = {
            "folds": fold_of(row),
            "speakers": row.get("speaker", ""),
            "conditions": row.get("condition", ""),
        }
        for place, text in enumerate(texts):
            spelled = spell(
                Transcript(text=text.text), None, speech.timekeeper.speller(model.lexicon), model.lexicon
            )
            for part, piece in enumerate(pieces(speech, spelled)):
                own = {"sets": f"{row['set']}/{text.kind}", "pieces": 10_000 * number + 100 * place + part}
                yield piece.as_heard(model.witnesses, model.lexicon), text, facts | own

    def _keep(self, table: Table, piece: Piece, text: Text, facts: dict) -> None:
        labelled = labelled_rows(table, piece.gap_places, text.wrong, text.missing)
        fluent = labelled_rows(table, piece.gap_places, text.wrong, text.stumbled)["gap"]["right"]
        self.parts["word"].append(with_facts(labelled["word"], facts))
        self.parts["gap"].append(with_facts({**labelled["gap"], "fluent": fluent}, facts))


def fold_file(work: Path, fold: int) -> Path:
    return work / Gatherer.folder / f"without-{fold}.json"


_stored, _part = lru_cache(read_calibration), lru_cache(1)(lambda path: read_parts([path]))


def _first_table(path: Path, piece: int) -> Table:
    words, gaps = (
        {name: column[rows["pieces"] == piece].astype(float) for name, column in rows.items() if "." in name}
        for rows in (_part(path)["word"], _part(path)["every-gap"])
    )
    return Table(words, gaps)
