"""The verdict on a whole text, filled in piece by piece."""

import math
from bisect import bisect_left
from collections.abc import Collection, Sequence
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
    _gap_places: list[Sequence[int]] = field(default_factory=list)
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
        self._gap_places.append(piece.gap_places)
        self._poor.extend(chances.poor)

    @classmethod
    def joined(cls, text: SpelledText, parts: Sequence["TextVerdict"]) -> "TextVerdict":
        """From those on the sides of a call, each of which has its own speakers' words."""
        if len(parts) == 1:
            return parts[0]
        whole = cls(text, list(parts[0].words))
        for part in parts:
            for place, word in enumerate(part.words):
                if word.confidence is not None or word.start is not None:
                    whole.words[place] = word
            whole._omissions.extend(map(part._beside_nearer_word, part.omissions))
            whole._gaps.extend(part._gaps)
            whole._gap_places.extend(part._gap_places)
            whole._poor.extend(part._poor)
        whole._omissions.sort(key=lambda omission: omission.start)
        return whole

    def _beside_nearer_word(self, omission: Omission) -> Omission:
        """Between a speaker's turns, what is missing may close the first or open the second."""
        spoken = self.text.spoken
        if not (earlier := bisect_left(spoken, omission.before)):
            return omission
        end = self.words[spoken[earlier - 1]].end
        start = self.words[omission.before].start if earlier < len(spoken) else math.inf
        closes = end is not None and start is not None and omission.start - end < start - omission.end
        return replace(omission, before=spoken[earlier - 1] + 1) if closes else omission

    def excuse(self, before: int) -> None:
        """Whatever was said in the gap before this token is no omission."""
        self._omissions[:] = [one for one in self._omissions if one.before != before]
        for gaps, places in zip(self._gaps, self._gap_places, strict=True):
            if before in places:
                gaps[places.index(before)] = 0

    def unquote(self, befores: Collection[int]) -> None:
        """The omissions in these gaps do not tell what was heard."""
        self._omissions[:] = [replace(o, heard=None) if o.before in befores else o for o in self._omissions]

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
