"""From evidence to probabilities."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from misheard.calibration.file import Calibration, scorer_name
from misheard.calibration.scorer import logit, sigmoid
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.roster import Panel
from misheard.witnesses.table import Column, Inputs
from misheard.witnesses.witness import Witness

OWN_CONFIDENCE, WHOLE_TEXT = "own-confidence", "text"
_LONG_GAP_FRAMES = 30


@dataclass(frozen=True, eq=False)
class Chances:
    """That each word was said, and that something was left out in each gap.

    poor: for each word, whether a wrong one in its place would probably have passed.
    stumbles: that a filler, a repeat or a cut-off word was left out. If None, `gaps` counts these too.
    """

    words: Column
    gaps: Column
    poor: NDArray[np.bool_]
    stumbles: Column | None = None

    def explained(self, shares: ArrayLike) -> "Chances":
        """Less the share of each gap's speech that something else accounts for."""
        rest = 1 - np.asarray(shares, float)
        return replace(
            self, gaps=self.gaps * rest, stumbles=None if self.stumbles is None else self.stumbles * rest
        )


@dataclass(frozen=True)
class VerdictRules:
    """From probabilities to verdicts. A panel's own are among its calibration's settings.

    least_omission: less likely ones are not listed.
    caught: the audio is poor where a wrong word is less likely than this to be doubted.
    sure: a word this likely is not unclear even there, since the witnesses heard it all the same.
    """

    least_omission: float = 0.02
    caught: float = 0.0
    sure: float = 1.0


@dataclass(frozen=True, eq=False)
class Calibrator:
    """The scorers of `calibration` that read these `witnesses`.

    kind: `word`, or `transcribed` for a decoder's own text, since a decoder agrees with its own mistakes.
    """

    witnesses: tuple[Witness, ...]
    calibration: Calibration
    kind: str = "word"

    @property
    def panel(self) -> Panel:
        return tuple(witness.name for witness in self.witnesses)

    @property
    def networks(self) -> dict[str, str]:
        return {witness.name: witness.network for witness in self.witnesses}

    @property
    def rules(self) -> VerdictRules:
        return VerdictRules(**self.calibration.settings.get(scorer_name("rules", self.panel), {}))

    def chances(self, evidence: Evidence, error_rate: float | None = None) -> Chances:
        """`error_rate` is the share of words that are expected to be wrong, if not the one it was fitted on."""
        table = evidence.table
        word_scorer = self.calibration.scorer_for(table.words, scorer_name(self.kind, self.panel))
        gap_scorer = self.calibration.scorer_for(table.gaps, scorer_name("gap", self.panel))
        shift = 0.0 if error_rate is None else logit(word_scorer.error_rate) - logit(error_rate)
        words = sigmoid(word_scorer.log_odds(table.words) + shift)
        gaps = sigmoid(-gap_scorer.log_odds(table.gaps) - shift)
        caught, stumble = (
            self.calibration.scorers.get(scorer_name(kind, self.panel)) for kind in ("caught", "stumble")
        )
        poor = caught.probability(table.words) < self.rules.caught if caught else np.zeros(len(words), bool)
        chances = Chances(words, gaps, poor, sigmoid(-stumble.log_odds(table.gaps)) if stumble else None)
        # A short gap beside a wrong word is part of that error, not one more.
        beside = np.pad(np.minimum(words / 0.03, 1), 1, constant_values=1)
        short = [not span or span[1] - span[0] < _LONG_GAP_FRAMES for span in evidence.search.alignment.gaps]
        return chances.explained(np.where(short, 1 - np.minimum(beside[:-1], beside[1:]), 0))

    def with_own_confidence(self, ours: Column, own: Sequence[float | None]) -> Column:
        """The scorer gives what a recogniser's confidence adds to our log odds. A word without one keeps ours."""
        given = np.array([np.nan if value is None else value for value in own], float)
        if np.isnan(given).all() or "head" in self.panel:  # the scorer was fitted on English
            return ours
        inputs = own_inputs(np.nan_to_num(given))
        added = self.calibration.scorer_for(inputs, OWN_CONFIDENCE).log_odds(inputs)
        return np.where(np.isnan(given), ours, sigmoid(logit(ours) + added))

    def whole_text(self, words: ArrayLike, gaps: ArrayLike) -> float:
        """Never above that of its weakest part, and never below what independent errors would give."""
        inputs = text_inputs(words, gaps)
        log_odds = self.calibration.scorer_for(inputs, WHOLE_TEXT).log_odds(inputs)
        return float(1 / (1 + np.exp(-np.clip(log_odds, inputs["product"], inputs["weakest"])[0])))


def own_inputs(own: Column) -> Inputs:
    return {"own": logit(np.clip(own, 0.01, 0.99))}


def text_inputs(words: ArrayLike, gaps: ArrayLike) -> Inputs:
    """Errors come in bursts, so the product of the parts is too low and needs calibrating itself."""
    parts = np.concatenate([words, 1 - np.asarray(gaps)])
    return {
        "product": logit([parts.prod()]),
        "weakest": logit([parts.min()]),
        "parts": np.array([len(parts)]),
    }
