"""The cheapest edits between two texts, either of which may offer alternatives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numba
import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.evaluation.references import Choice, leaves
from misheard.records import Floats, Ints

# Longer texts are first cut where they plainly agree, which bounds the cost table to 100 MB.
_MOST_CELLS = 25_000_000
_ANCHOR_WORDS = 4
_MOST_JOINED = 4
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


class _Arrays(NamedTuple):
    """Arc `a` may follow the arcs `before[offsets[a]:offsets[a + 1]]`, which are all below `a`.

    Arc 0 is the start and the last is the end. `key` is -1 on those and on empty options.
    `skip` is infinite on an arc that can only be matched.
    """

    key: Ints
    skip: Floats
    offsets: Ints
    before: Ints


class _Network:
    """A text as arcs. With `joinable`, a run of units that spells one of those keys gets an arc too."""

    def __init__(self, text: Text, joinable: set[str]) -> None:
        self.units: list[tuple[Unit, ...]] = [()]
        self.before: list[list[int]] = [[]]
        self._joinable = joinable
        self._arc((), self._add(text, [0]))

    def _arc(self, units: tuple[Unit, ...], before: list[int]) -> int:
        self.units.append(units)
        self.before.append(before)
        return len(self.units) - 1

    def _add(self, text: Text, ends: list[int]) -> list[int]:
        for item in text:
            if isinstance(item, Choice):
                options = [self._add(way, ends) if way else [self._arc((), ends)] for way in item.options]
                ends = [end for option in options for end in option]
            else:
                ends = [self._arc((item,), ends), *self._joins((item,), ends)]
        return ends

    def _joins(self, run: tuple[Unit, ...], ends: list[int]) -> Iterator[int]:
        if not self._joinable or len(run) == _MOST_JOINED:
            return
        for end in ends:
            if len(self.units[end]) == 1:
                longer = self.units[end] + run
                if _key(longer) in self._joinable:
                    yield self._arc(longer, self.before[end])
                yield from self._joins(longer, self.before[end])

    def arrays(self, numbers: dict[str, int], costs: Costs) -> _Arrays:
        def skip(units: tuple[Unit, ...]) -> float:
            if len(units) != 1:
                return np.inf if units else _EMPTY_OPTION_COST
            return costs.optional_skip if units[0].optional else costs.skip

        keys = [numbers.setdefault(_key(units), len(numbers)) if units else -1 for units in self.units]
        return _Arrays(
            np.array(keys, np.int32),
            np.array([skip(units) for units in self.units], np.float32),
            np.cumsum([0, *map(len, self.before)], dtype=np.int32),
            np.array([arc for arcs in self.before for arc in arcs], np.int32),
        )


def _key(units: tuple[Unit, ...]) -> str:
    return "".join(unit.key for unit in units)


def _align(reference: Text, hypothesis: Text, costs: Costs, join: bool) -> list[Step]:
    rows = _Network(reference, {unit.key for unit in leaves(hypothesis) if join})
    columns = _Network(hypothesis, {unit.key for unit in leaves(reference) if join})
    numbers: dict[str, int] = {}
    arrays = rows.arrays(numbers, costs), columns.arrays(numbers, costs)
    steps = []
    for row, column in reversed(_cheapest_path(*arrays, np.float32(costs.substitution))):
        true, said = rows.units[row], columns.units[column]
        if true or said:
            steps.append(Step(true, said, _key(true) == _key(said)))
    return steps


@numba.njit(cache=True, inline="always")
def _best_pair(table: Floats, a: _Arrays, b: _Arrays, row: int, column: int) -> tuple[np.float32, int, int]:
    """The cheapest cell from which both texts can advance to this one."""
    best, best_row, best_column = np.float32(np.inf), 0, 0
    for i in range(a.offsets[row], a.offsets[row + 1]):
        for j in range(b.offsets[column], b.offsets[column + 1]):
            if table[a.before[i], b.before[j]] < best:
                best_row, best_column = a.before[i], b.before[j]
                best = table[best_row, best_column]
    return best, best_row, best_column


@numba.njit(cache=True)
def _best_step(
    table: Floats, a: _Arrays, b: _Arrays, substitution: np.float32, row: int, column: int
) -> tuple[np.float32, int, int]:
    """A cell's cost, and the cell before it."""
    best, best_row, best_column = _best_pair(table, a, b, row, column)
    if a.key[row] < 0 or b.key[column] < 0:
        best = np.float32(np.inf)
    elif a.key[row] != b.key[column]:
        best += np.float32(np.inf) if max(a.skip[row], b.skip[column]) == np.inf else substitution
    for j in range(b.offsets[column], b.offsets[column + 1]):
        if table[row, b.before[j]] + b.skip[column] < best:
            best, best_row, best_column = table[row, b.before[j]] + b.skip[column], row, b.before[j]
    for i in range(a.offsets[row], a.offsets[row + 1]):
        if table[a.before[i], column] + a.skip[row] < best:
            best, best_row, best_column = table[a.before[i], column] + a.skip[row], a.before[i], column
    return best, best_row, best_column


@numba.njit(cache=True)
def _cheapest_path(a: _Arrays, b: _Arrays, substitution: np.float32) -> list[tuple[int, int]]:
    """Pairs of arcs, last first, with 0 on a side that does not advance."""
    rows, columns = len(a.key) - 1, len(b.key) - 1
    table = np.zeros((rows, columns), np.float32)
    for row in range(rows):
        for column in range(columns):
            if row or column:
                table[row, column] = _best_step(table, a, b, substitution, row, column)[0]
    _, row, column = _best_pair(table, a, b, rows, columns)
    path = []
    while row or column:
        _, last_row, last_column = _best_step(table, a, b, substitution, row, column)
        path.append((0 if last_row == row else row, 0 if last_column == column else column))
        row, column = last_row, last_column
    return path
