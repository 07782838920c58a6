"""The edits between a reference and a hypothesis, either of which may offer alternatives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.evaluation.references import Choice, leaves
from misheard.text.alignment import MOST_JOINED, Arc, Network, Pairing, cheapest_path

# Longer texts are first cut where they plainly agree, which bounds the cost table to 100 MB.
_MOST_CELLS = 25_000_000
_ANCHOR_WORDS = 4
# Not quite free, so that a word is matched rather than left out where the costs tie. sclite does the same.
_EMPTY_OPTION_COST = 0.001


@dataclass(frozen=True)
class Unit:
    """A word or phone as it is compared. `owner` is the caller's index for what it came from."""

    key: str
    owner: int = 0
    optional: bool = False


Text = Sequence[Unit | Choice[Unit]]


@dataclass(frozen=True)
class Step:
    """A match, a substitution, a deletion (no hypothesis) or an insertion (no reference)."""

    reference: tuple[Unit, ...]
    hypothesis: tuple[Unit, ...]
    same: bool


@dataclass(frozen=True)
class Costs:
    substitution: float = 1
    skip: float = 1
    optional_skip: float = 1


def align(reference: Text, hypothesis: Text, costs: Costs | None = None, *, join: bool = False) -> list[Step]:
    """The steps in order. With `join`, spacing is forgiven: "to night" matches "tonight".

    Where costs tie, counting from the end, a substitution goes before an insertion and that before a
    deletion, as in sclite.
    """
    steps = []
    for reference_part, hypothesis_part in _parts(reference, hypothesis):
        steps += _align(reference_part, hypothesis_part, costs or Costs(), join)
    return steps


def _parts(reference: Text, hypothesis: Text) -> Iterator[tuple[Text, Text]]:
    if len(reference) * len(hypothesis) <= _MOST_CELLS:
        yield reference, hypothesis
        return
    numbers: dict[tuple[str, ...], int] = {}
    numbered = (
        [numbers.setdefault(tuple(unit.key for unit in leaves([item])), len(numbers)) for item in text]
        for text in (reference, hypothesis)
    )
    row = column = 0
    for block in Levenshtein.opcodes(*numbered).as_matching_blocks():
        if block.size >= _ANCHOR_WORDS:
            next_row, next_column = block.a + block.size // 2, block.b + block.size // 2
            yield from _bounded(reference[row:next_row], hypothesis[column:next_column])
            row, column = next_row, next_column
    yield from _bounded(reference[row:], hypothesis[column:])


def _bounded(reference: Text, hypothesis: Text) -> Iterator[tuple[Text, Text]]:
    """Even cuts of a long stretch with nothing in common, where any alignment is as good as another."""
    pieces = int((len(reference) * len(hypothesis) / _MOST_CELLS) ** 0.5) + 1
    for piece in range(pieces):
        first, second = (
            text[len(text) * piece // pieces : len(text) * (piece + 1) // pieces]
            for text in (reference, hypothesis)
        )
        yield first, second


class _Network:
    """A node for each unit of a text, and for each run of units that spells a key in `joinable`."""

    def __init__(self, text: Text, joinable: set[str]) -> None:
        self.units: list[tuple[Unit, ...]] = [()]
        self.before: list[list[int]] = [[]]
        self._joinable = joinable
        self._ends = self._add(text, [0])

    def _node(self, units: tuple[Unit, ...], before: list[int]) -> int:
        self.units.append(units)
        self.before.append(before)
        return len(self.units) - 1

    def _add(self, text: Text, ends: list[int]) -> list[int]:
        for item in text:
            if isinstance(item, Choice):
                options = [self._add(way, ends) if way else [self._node((), ends)] for way in item.options]
                ends = [end for option in options for end in option]
            else:
                ends = [self._node((item,), ends), *self._joins((item,), ends)]
        return ends

    def _joins(self, run: tuple[Unit, ...], ends: list[int]) -> Iterator[int]:
        if not self._joinable or len(run) == MOST_JOINED:
            return
        for end in ends:
            if len(self.units[end]) == 1:
                longer = self.units[end] + run
                if _key(longer) in self._joinable:
                    yield self._node(longer, self.before[end])
                yield from self._joins(longer, self.before[end])

    def arcs(self, costs: Costs) -> Network:
        key: str | None
        network: list[list[Arc]] = []
        for units, before in zip(self.units[1:], self.before[1:], strict=True):
            if len(units) == 1:
                key, skip = units[0].key, costs.optional_skip if units[0].optional else costs.skip
            else:
                key, skip = (_key(units), np.inf) if units else (None, _EMPTY_OPTION_COST)
            network.append([(source, key, len(units), skip) for source in before])
        # Both texts close with a mark that must be matched, so that they may end on any of their options.
        return [*network, [(source, "\n", 0, np.inf) for source in self._ends]]


def _key(units: tuple[Unit, ...]) -> str:
    return "".join(unit.key for unit in units)


def _align(reference: Text, hypothesis: Text, costs: Costs, join: bool) -> list[Step]:
    rows = _Network(reference, {unit.key for unit in leaves(hypothesis) if join})
    columns = _Network(hypothesis, {unit.key for unit in leaves(reference) if join})
    shape = len(rows.units) + 1, len(columns.units) + 1
    pairing = Pairing(np.broadcast_to(np.float32(costs.substitution), shape), MOST_JOINED**2, wins_ties=True)
    path = cheapest_path(rows.arcs(costs), columns.arcs(costs), pairing)
    steps = []
    for (last_row, last_column), (row, column) in pairwise(path[:-1]):
        true = rows.units[row] if row != last_row else ()
        said = columns.units[column] if column != last_column else ()
        if true or said:
            steps.append(Step(true, said, _key(true) == _key(said)))
    return steps
