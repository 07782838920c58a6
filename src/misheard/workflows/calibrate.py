"""Fit the probabilities to a user's own domain."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any

import numpy as np

from misheard.audio.decode import utterance_audio
from misheard.calibration.adapting import Adapted, adapt
from misheard.calibration.file import Calibration, layered, scorer_name
from misheard.calibration.misspelling import SpellingPlanter, words_by_frequency
from misheard.calibration.planting import Planted, WordPlanter
from misheard.calibration.promise import bounds_name, error_bounds
from misheard.errors import InputError
from misheard.evaluation import metrics
from misheard.evaluation.labels import label_words
from misheard.evaluation.references import Labelled
from misheard.evaluation.words import check_indices
from misheard.model import Model
from misheard.records import Transcript, Utterance
from misheard.tasks.language import expected_language, for_text
from misheard.tasks.transcribe.proposal import proposals
from misheard.tasks.verify.pieces import examined_pieces
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.spelled_text import spell
from misheard.text.codes import language_name
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import tokenize
from misheard.witnesses.roster import Panel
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
    warnings: Sequence[str] = ()


class Fitting:
    """Takes utterances one by one. `task` is `verify`, `transcribe`, or `plant` if the texts are all correct.

    `rows` are the corpus's. Languages that have the same witnesses are fitted together.
    """

    def __init__(self, model: Model, task: str, rows: Sequence[Labelled]) -> None:
        self._model, self._task, self._rows = model, task, rows
        texts = [row.text or "" for row in rows]
        self._rng, self._planters = np.random.default_rng(0), dict[str, WordPlanter]()
        words = sum(len(model.lexicon.tokens(text) if model.uses_head else text.split()) for text in texts)
        self._copies = min(math.ceil(_PLANTED_WORDS / max(words, 1)), 6)
        self._gathered: dict[Panel, _Gathered] = {}

    def add(self, utterance: Utterance, labels: Labelled) -> None:
        recording = utterance_audio(utterance)
        speech = Speech.of(recording, self._model.witnesses)
        model = for_text(self._model, labels.reference or labels.text or "", speech, utterance.language)
        speech = replace(speech, witnesses=model.witnesses)
        try:
            texts = (self._transcribed if self._task == "transcribe" else self._given)(model, speech, labels)
        except InputError as error:
            raise InputError(f"{utterance.audio}: {error}") from None
        own = self._gathered.setdefault(model.calibrator().panel, _Gathered(model))
        facts = {"clip": f"{utterance.audio} {utterance.offset}", "speaker": utterance.speaker or ""}
        for tables, text in texts:
            for table, places in tables:
                for kind, rows in labelled_rows(table, places, text.wrong, text.missing).items():
                    own.rows[kind].append(
                        {**rows, **{k: np.full(len(rows["right"]), v) for k, v in facts.items()}}
                    )
        own.seconds += recording.duration
        own.words += sum(len(places) - 1 for _, places in texts[0][0])

    def fit(self, name: str) -> Fitted:
        """`name` is the corpus's. The figures are those of the witnesses that heard the most."""
        most, *others = sorted(self._gathered.values(), key=lambda one: -one.words) or [
            _Gathered(self._model)
        ]
        fits, warnings = [self._fit(most, name)], []
        for gathered in others:
            try:
                fits.append(self._fit(gathered, f"{name}, in {language_name(gathered.model.language)}"))
            except InputError as error:
                warnings.append(f"{error}; that language keeps the shipped probabilities")
        calibrations = [fit.calibration for fit in fits]
        networks = {witness: network for one in calibrations for witness, network in one.networks.items()}
        return Fitted(replace(layered(calibrations), networks=networks), fits[0].figures, warnings)

    def _fit(self, gathered: "_Gathered", name: str) -> Fitted:
        rows, model = gathered.rows, gathered.model
        words = joined(rows["word"]) if rows["word"] else {"right": np.ones(0, bool), "clip": np.ones(0)}
        wrong = ~words["right"].astype(bool)
        gathered.check_enough(name, int(wrong.sum()), len(set(words["clip"])))
        calibrator = model.calibrator(self._task)
        scorer, gap_scorer = (scorer_name(kind, calibrator.panel) for kind in (calibrator.kind, "gap"))
        adapted = _adapted(model, scorer, words)
        scorers = {scorer: adapted.scorer}
        gaps = joined(rows["gap"])
        if self._task == "verify" and np.count_nonzero(gaps["right"] == 0) >= LEAST_WRONG:
            scorers[gap_scorer] = _adapted(model, gap_scorer, gaps).scorer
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

    def _given(self, model: Model, speech: Speech, labels: Labelled) -> Texts:
        if labels.text is None:
            raise InputError('has no "text" in the manifest; add its transcript')
        tokens = tokenize(labels.text, model.lexicon.read_as)
        if self._task == "plant":
            planter = self._planter(model)
            texts = [planter.plant(tokens, _PLANTED_RATE, _PLANTED_OMISSIONS) for _ in range(self._copies)]
        else:
            wrong, missing = (
                label_words(labels.text, labels.reference, model.lexicon.read_as)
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
        return [(list(tables_of(speech, " ".join(text.items), model.lexicon)), text) for text in texts]

    def _planter(self, model: Model) -> WordPlanter:
        if model.language not in self._planters:
            lexicon, rng = model.lexicon, self._rng
            self._planters[model.language] = (
                SpellingPlanter(lexicon, rng, words_by_frequency(self._texts_in(model.language), lexicon))
                if model.uses_head
                else WordPlanter(lexicon, rng)
            )
        return self._planters[model.language]

    def _texts_in(self, language: str) -> list[str]:
        """A word of another language would be too easy to find."""
        told = [
            (row.text or "", expected_language(self._model, row.text, row.language)) for row in self._rows
        ]
        return [text for text, own in told if own == language] or [text for text, _ in told]

    def _transcribed(self, model: Model, speech: Speech, labels: Labelled) -> Texts:
        reference = labels.text if labels.reference is None else labels.reference
        if reference is None:
            raise InputError('has no "text" in the manifest; add its correct transcript')
        tables: list[tuple[Table, Sequence[int]]] = []
        items: list[str] = []
        for evidence, _ in proposals(speech, model):
            tables.append((evidence.table, range(len(items), len(items) + len(evidence.tokens) + 1)))
            items += [token.text for token in evidence.tokens]
        wrong, missing = label_words(" ".join(items), reference, model.lexicon.read_as)
        return [(tables, Planted(items, set(wrong), set(missing)))]


def tables_of(speech: Speech, text: str, lexicon: Lexicon) -> Iterator[tuple[Table, Sequence[int]]]:
    spelled = spell(Transcript(text=text), None, speech.timekeeper.speller(lexicon), lexicon)
    return (
        (evidence.table, piece.gap_places) for piece, evidence in examined_pieces(speech, spelled, lexicon)
    )


def _adapted(model: Model, scorer: str, rows: Inputs) -> Adapted:
    return adapt(model.calibration.scorer_for(rows, scorer), rows, rows["right"].astype(bool), _groups(rows))


@dataclass
class _Gathered:
    """The rows of one panel. `model` is that of the first language that had it."""

    model: Model
    rows: dict[str, list[Inputs]] = field(default_factory=lambda: {"word": [], "gap": []})
    seconds: float = 0.0
    words: int = 0

    def check_enough(self, name: str, wrong: int, clips: int) -> None:
        if self.words >= LEAST_WORDS and wrong >= LEAST_WRONG and clips >= LEAST_CLIPS:
            return
        growth = max(
            LEAST_WORDS / max(self.words, 1), LEAST_WRONG / max(wrong, 1), LEAST_CLIPS / max(clips, 1)
        )
        raise InputError(
            f"{name}: has {self.words} words, {wrong} of them wrong, in {clips} clips, and calibrating needs "
            f"{LEAST_WORDS} words, {LEAST_WRONG} wrong words and {LEAST_CLIPS} clips; give about "
            f"{max(math.ceil(self.seconds * growth / 60), 2)} minutes of such speech"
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
