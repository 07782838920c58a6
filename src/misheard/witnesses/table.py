"""The calibrators' inputs for one clip's words and gaps."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

Column = NDArray[np.float64]
Inputs = Mapping[str, Column]
"""Named numbers, each with one finite value for every item."""

LIMIT = 150.0
"""Stands in for an infinite log score."""


@dataclass(frozen=True)
class Table:
    """`words` has a value for each token. `gaps` has one more: before each token, and after the last.

    The margins say, for each witness that knows words, how much better the text fits the frames than what it heard.
    """

    words: dict[str, Column] = field(default_factory=dict)
    gaps: dict[str, Column] = field(default_factory=dict)
    word_margins: dict[str, list[Column]] = field(default_factory=lambda: defaultdict(list))
    gap_margins: dict[str, list[Column]] = field(default_factory=lambda: defaultdict(list))

    def add_words(self, source: str, **columns: ArrayLike) -> None:
        self.words.update(_named(source, columns))

    def add_gaps(self, source: str, **columns: ArrayLike) -> None:
        self.gaps.update(_named(source, columns))

    def add_margins(self, source: str, rival: str, words: ArrayLike, gaps: ArrayLike) -> None:
        """The text against what `rival` heard, on the frames of `source`."""
        both, name = source if source == rival else f"{source}+{rival}", f"{source}_over_{rival}"
        self.add_words(both, **{name: words})
        self.add_gaps(both, **{name: gaps})
        self.word_margins[rival].append(self.words[f"{both}.{name}"])
        self.gap_margins[rival].append(self.gaps[f"{both}.{name}"])

    def add_trust(self, source: str, **columns: ArrayLike) -> None:
        """Word inputs that each gap has too, as the mean of its two words'."""
        for name, values in _named(source, columns).items():
            padded = np.concatenate([values[:1], values, values[-1:]]) if len(values) else np.zeros(2)
            self.words[name], self.gaps[name] = values, (padded[:-1] + padded[1:]) / 2

    def add_context(self, source: str, name: str, edge: float) -> None:
        """Shows a word input to the word's neighbours and gaps, and its mean over the clip to all."""
        values = self.words[f"{source}.{name}"]
        padded = np.concatenate([[edge], values, [edge]])
        others = (values.sum() - values + 2 * edge) / (len(values) + 1)
        self.add_words(
            source, **{f"{name}_before": padded[:-2], f"{name}_after": padded[2:], f"{name}_others": others}
        )
        overall = np.full(len(values) + 1, padded.mean())
        self.add_gaps(
            source, **{f"{name}_before": padded[:-1], f"{name}_after": padded[1:], f"{name}_all": overall}
        )

    def add_beside(self, source: str, name: str) -> None:
        """Shows a gap input to the words on either side."""
        values = self.gaps[f"{source}.{name}"]
        self.add_words(source, **{f"{name}_before": values[:-1], f"{name}_after": values[1:]})


def joined(parts: Sequence[Inputs]) -> Inputs:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def rows_of(inputs: Inputs, rows: ArrayLike) -> Inputs:
    return {name: column[np.asarray(rows)] for name, column in inputs.items()}


def _named(source: str, columns: Mapping[str, ArrayLike]) -> dict[str, Column]:
    return {
        f"{source}.{name}": np.clip(np.asarray(values, float), -LIMIT, LIMIT)
        for name, values in columns.items()
    }
