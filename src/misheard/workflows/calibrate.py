"""Fit the probabilities to a user's own domain."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from misheard.audio.decode import utterance_audio
from misheard.calibration.adapting import Adapted, adapt
from misheard.calibration.file import Calibration, scorer_name
from misheard.calibration.planting import Planted, WordPlanter
from misheard.calibration.promise import bounds_name, error_bounds
from misheard.errors import InputError
from misheard.evaluation import metrics
from misheard.evaluation.labels import label_words
from misheard.evaluation.references import Labelled
from misheard.evaluation.words import check_indices
from misheard.model import Model
from misheard.records import Transcript, Utterance
from misheard.tasks.transcribe.proposal import proposals
from misheard.tasks.verify.pieces import examined_pieces
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.spelled_text import spell
from misheard.text.tokens import tokenize
from misheard.witnesses.table import Inputs, Table, joined, rows_of

LEAST_WORDS, LEAST_WRONG, LEAST_CLIPS = 300, 20, 5
_LEAST_SPEAKERS = 8
_PLANTED_RATE, _PLANTED_OMISSIONS, _PLANTED_WORDS = 0.08, 0.02, 3000

Texts = list[tuple[list[tuple[Table, Sequence[int]]], Planted]]
"""For each text of a recording, its pieces' inputs with their `gap_places`, and its labels."""


def labelled_rows(
    table: Table, places: Sequence[int], wrong: set[int], missing: set[int]
) -> dict[str, Inputs]:
    """The `word` and `gap` inputs, each with a column `right`.

    `places` holds each word's index in the labelled text, and then that of the token after the last.
    """
    right = np.array([place not in wrong for place in places[:-1]], bool)
    previous = {own: last for last, own in pairwise([min(places) - 1, *sorted(places)])}
    whole = [missing.isdisjoint(range(previous[own] + 1, own + 1)) for own in places]
    # A gap beside a wrong word is part of that error, so it has no label of its own.
    clear = np.append(right, True) & np.append(True, right)
    return {
        "word": {**table.words, "right": right},
        "gap": rows_of({**table.gaps, "right": np.array(whole)}, clear),
    }


@dataclass(frozen=True)
class Fitted:
    """`figures` holds held-out figures for words, `before` and `after`, and how many words they rest on."""

    calibration: Calibration
    figures: dict[str, Any]


class Fitting:
    """Takes utterances one by one. `task` is `verify`, `transcribe`, or `plant` if the texts are all correct."""

    def __init__(self, model: Model, task: str, words: int) -> None:
        self._model, self._task = model, task
        self._planter = WordPlanter(model.lexicon, np.random.default_rng(0))
        self._copies = min(math.ceil(_PLANTED_WORDS / max(words, 1)), 6)
        self._rows: dict[str, list[Inputs]] = {"word": [], "gap": []}
        self._seconds, self._words = 0.0, 0

    def add(self, utterance: Utterance, labels: Labelled) -> None:
        recording = utterance_audio(utterance)
        speech = Speech.of(recording, self._model.witnesses)
        try:
            texts = (
                self._transcribed(speech, labels)
                if self._task == "transcribe"
                else self._given(speech, labels)
            )
        except InputError as error:
            raise InputError(f"{utterance.audio}: {error}") from None
        facts = {"clip": f"{utterance.audio} {utterance.offset}", "speaker": utterance.speaker or ""}
        for tables, text in texts:
            for table, places in tables:
                for kind, rows in labelled_rows(table, places, text.wrong, text.missing).items():
                    self._rows[kind].append(
                        {**rows, **{k: np.full(len(rows["right"]), v) for k, v in facts.items()}}
                    )
        self._seconds += recording.duration
        self._words += sum(len(places) - 1 for _, places in texts[0][0])

    def fit(self, name: str) -> Fitted:
        """`name` is the corpus's."""
        words = (
            joined(self._rows["word"])
            if self._rows["word"]
            else {"right": np.ones(0, bool), "clip": np.ones(0)}
        )
        wrong = ~words["right"].astype(bool)
        self._check_enough(name, int(wrong.sum()), len(set(words["clip"])))
        calibrator = self._model.calibrator(self._task)
        scorer, gap_scorer = (scorer_name(kind, calibrator.panel) for kind in (calibrator.kind, "gap"))
        adapted = self._adapted(scorer, words)
        scorers = {scorer: adapted.scorer}
        gaps = joined(self._rows["gap"])
        if self._task == "verify" and np.count_nonzero(gaps["right"] == 0) >= LEAST_WRONG:
            scorers[gap_scorer] = self._adapted(gap_scorer, gaps).scorer
        planted = f", with errors planted in {wrong.mean():.0%} of the words" * (self._task == "plant")
        bounds = error_bounds(adapted.after, wrong, _groups(words), f"those of {name}{planted}")
        figures = {
            "words": len(wrong),
            "wrong": int(wrong.sum()),
            "planted": self._task == "plant",
            "before": _figures(adapted.before, wrong),
            "after": _figures(adapted.after, wrong),
        }
        return Fitted(Calibration(calibrator.networks, scorers, {bounds_name(scorer): bounds}), figures)

    def _given(self, speech: Speech, labels: Labelled) -> Texts:
        if labels.text is None:
            raise InputError('has no "text" in the manifest; add its transcript')
        language = self._model.lexicon.read_as
        tokens = tokenize(labels.text, language)
        if self._task == "plant":
            texts = [
                self._planter.plant(tokens, _PLANTED_RATE, _PLANTED_OMISSIONS) for _ in range(self._copies)
            ]
        else:
            wrong, missing = (
                label_words(labels.text, labels.reference, language)
                if labels.reference is not None
                else ([], [])
            )
            check_indices("wrong", labels.wrong or frozenset(), len(tokens))
            check_indices("missing", labels.missing or frozenset(), len(tokens) + 1)
            given = (
                wrong if labels.wrong is None else labels.wrong,
                missing if labels.missing is None else labels.missing,
            )
            texts = [Planted([labels.text], *map(set, given))]
        return [(list(self._tables(speech, " ".join(text.items))), text) for text in texts]

    def _tables(self, speech: Speech, text: str) -> Iterator[tuple[Table, Sequence[int]]]:
        lexicon = self._model.lexicon
        spelled = spell(Transcript(text=text), None, speech.timekeeper.speller(lexicon), lexicon)
        return (
            (evidence.table, piece.gap_places)
            for piece, evidence in examined_pieces(speech, spelled, lexicon)
        )

    def _transcribed(self, speech: Speech, labels: Labelled) -> Texts:
        reference = labels.text if labels.reference is None else labels.reference
        if reference is None:
            raise InputError('has no "text" in the manifest; add its correct transcript')
        tables: list[tuple[Table, Sequence[int]]] = []
        items: list[str] = []
        for evidence, _ in proposals(speech, self._model):
            tables.append((evidence.table, range(len(items), len(items) + len(evidence.tokens) + 1)))
            items += [token.text for token in evidence.tokens]
        wrong, missing = label_words(" ".join(items), reference, self._model.lexicon.read_as)
        return [(tables, Planted(items, set(wrong), set(missing)))]

    def _adapted(self, scorer: str, rows: Inputs) -> Adapted:
        shipped = self._model.calibration.scorer_for(rows, scorer)
        return adapt(shipped, rows, rows["right"].astype(bool), _groups(rows))

    def _check_enough(self, name: str, wrong: int, clips: int) -> None:
        if self._words >= LEAST_WORDS and wrong >= LEAST_WRONG and clips >= LEAST_CLIPS:
            return
        growth = max(
            LEAST_WORDS / max(self._words, 1), LEAST_WRONG / max(wrong, 1), LEAST_CLIPS / max(clips, 1)
        )
        raise InputError(
            f"{name}: has {self._words} words, {wrong} of them wrong, in {clips} clips, and calibrating needs "
            f"{LEAST_WORDS}, {LEAST_WRONG} and {LEAST_CLIPS}; give about "
            f"{max(math.ceil(self._seconds * growth / 60), 2)} minutes of such speech"
        )


def _groups(rows: Inputs) -> np.ndarray:
    return rows["speaker"] if len(set(rows["speaker"])) >= _LEAST_SPEAKERS else rows["clip"]


def _figures(confidence: np.ndarray, wrong: np.ndarray) -> dict[str, float]:
    measures = {
        "ap": metrics.average_precision,
        "nce": metrics.normalised_cross_entropy,
        "ece": metrics.calibration_error,
    }
    return {name: round(measure(confidence, wrong), 4) for name, measure in measures.items()}
