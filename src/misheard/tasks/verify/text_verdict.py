"""The verdict on a whole text, filled in piece by piece."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from misheard.calibration.calibrator import Calibrator, Chances
from misheard.records import Omission, Phone, Word
from misheard.tasks.verify.options import VerifyOptions
from misheard.tasks.verify.pieces import Piece
from misheard.tasks.verify.spelled_text import SpelledText
from misheard.tasks.verify.verdicts import LEAST_PROBABILITY, merged, reported
from misheard.witnesses.table import Column


@dataclass(frozen=True, eq=False)
class TextVerdict:
    text: SpelledText
    words: list[Word]
    _omissions: list[Omission] = field(default_factory=list)
    _gaps: list[Column] = field(default_factory=list)
    _poor: list[bool] = field(default_factory=list)

    @classmethod
    def unheard(cls, text: SpelledText, options: VerifyOptions) -> "TextVerdict":
        """Each word counts as not said, until a piece says otherwise."""
        verdict = cls(
            text, [Word(word=token.text, start=None, end=None, confidence=None) for token in text.tokens]
        )
        least = 0.0 if options.measure else LEAST_PROBABILITY
        for place, choices in zip(text.spoken, text.sounds, strict=True):
            units = (
                [] if options.level == "word" else [u for ways in next(filter(all, choices)) for u in ways[0]]
            )
            phones = tuple(
                Phone(phone=text.labels[unit], start=None, end=None, confidence=least) for unit in units
            )
            verdict._put(place, replace(verdict.words[place], confidence=least, phones=phones))
        return verdict

    def add(
        self, piece: Piece, words: Sequence[Word], omissions: Sequence[Omission], chances: Chances
    ) -> None:
        for place, word in zip(piece.places, words, strict=True):
            self._put(place, word)
        self._omissions.extend(replace(one, before=piece.gap_places[one.before]) for one in omissions)
        self._gaps.append(chances.gaps)
        self._poor.extend(chances.poor)

    @property
    def omissions(self) -> tuple[Omission, ...]:
        return merged(self._omissions)

    @property
    def confidences(self) -> Column:
        return np.array([word.confidence for word in self.words if word.confidence is not None])

    @property
    def is_drowned(self) -> bool:
        return 2 * sum(self._poor) > len(self._poor)

    def probability(self, calibrator: Calibrator) -> float:
        return reported(calibrator.whole_text(self.confidences, np.concatenate(self._gaps)))

    def least_measured(self) -> float:
        """A text with no words is judged by its gaps."""
        scores = self.confidences
        return float(scores.min(initial=1 - np.concatenate(self._gaps).max() * (not len(scores))))

    def _put(self, place: int, word: Word) -> None:
        """Phones that were given keep their spelling."""
        if self.text.given is not None and word.phones:
            typed = zip(word.phones, self.text.given[place], strict=False)
            word = replace(word, phones=tuple(replace(phone, phone=name) for phone, name in typed))
        self.words[place] = word
