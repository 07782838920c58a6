"""Generalised posterior probability (GPP) and its context-constrained form (CC-GPP), exactly.

After the paper that proposes "Context Constrained-Generalized Posterior Probability" for verifying phone
transcriptions. docs/measures.md cites it.

A pattern is a focus with up to L symbols of the text on each side. A path matches if some run of its spoken
symbols, laid against the pattern, has the focus and at least m of the context in place, and overlaps the
pattern in time. CC-GPP is the probability of the paths that match. GPP is the case L = m = 0.

Runs overlap, so a path may be partway through several at once. Its state is a row that holds, for each
number of symbols read, how many more mismatches that run can afford. The next row depends only on this one
and the next symbol. So each path has one state at each node, and counts once: when its first run is complete.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from misheard.errors import InputError, UsageError
from misheard.kernels import kernel
from misheard.lattice.lattice import EMPTY, Doubles, Lattice, Weights
from misheard.lattice.oracle import closest_path, labels_of
from misheard.lattice.paths import arc_posteriors, branch_probabilities
from misheard.measures.hybrid import as_spans
from misheard.records import Ints

MOST_CONTEXT = 6
_ROOM = ((1 << 12, 1 << 19), (1 << 16, 1 << 23), (1 << 19, 1 << 26))  # states, and their visits to nodes
_DEAD = -1
_IDLE, _MATCHED, _UNKNOWN, _NO_ROOM = 0, -1, -2, -3
_MAY_START, _MAY_END, _FLAGS = 1, 2, 4
_INSTANT = 1e-4  # seconds; lets a symbol of no duration overlap what surrounds it


@dataclass(frozen=True)
class Setting:
    """`context` is L and `matches` is m."""

    context: int = 0
    matches: int = 0

    def __post_init__(self) -> None:
        if not 0 <= self.context <= MOST_CONTEXT:
            raise UsageError(f"--context is {self.context}; give a number from 0 to {MOST_CONTEXT}")
        if not 0 <= self.matches <= 2 * self.context:
            raise UsageError(
                f"--matches is {self.matches}, but --context {self.context} has {2 * self.context} "
                f"neighbours to match; give a number from 0 to {2 * self.context}"
            )


@dataclass(frozen=True, eq=False)
class TimedText:
    """labels: (symbols,) in a lattice's labels. spans: (symbols, 2) start and end, in seconds."""

    labels: Ints
    spans: Doubles


def gpp(
    lattice: Lattice,
    symbols: Sequence[str],
    times: ArrayLike | None = None,
    *,
    acoustic_weight: float | None = None,
    language_weight: float | None = None,
) -> Doubles:
    """For each of a text's symbols, the probability of the paths that have it at an overlapping time. Equation 1.

    `times` has each symbol's (start, end) in seconds. Without them, those of the path closest to the text apply.
    The weights are the paper's alpha and beta. Without them, the lattice's own apply.
    """
    weights = {"acoustic_weight": acoustic_weight, "language_weight": language_weight}
    return cc_gpp(lattice, symbols, times, context=0, matches=0, **weights)


def cc_gpp(
    lattice: Lattice,
    symbols: Sequence[str],
    times: ArrayLike | None = None,
    *,
    context: int = 3,
    matches: int | None = None,
    acoustic_weight: float | None = None,
    language_weight: float | None = None,
) -> Doubles:
    """As `gpp`, of the paths that also have `matches` of the `context` symbols on each side in place. Section 3.3.

    By default half of those neighbours must match, as in the paper.
    """
    setting = Setting(context, context if matches is None else matches)
    if isinstance(symbols, str):
        raise UsageError("the symbols are one string; give a list of them, such as text.split()")
    given = {"acoustic": acoustic_weight, "language": language_weight}
    weights = {name: weight for name, weight in given.items() if weight is not None}
    if not all(0 <= weight < np.inf for weight in weights.values()):
        raise UsageError("a weight is negative or not finite; give numbers from 0 up")
    spans = _closest_times(lattice, symbols) if times is None else as_spans(times)
    if len(spans) != len(symbols):
        raise UsageError(f"there are {len(symbols)} symbols and {len(spans)} times; give one for each")
    text = TimedText(labels_of(lattice, symbols), spans)
    return ContextPosteriors(lattice, replace(lattice.weights, **weights)).of(text, setting)


def _closest_times(lattice: Lattice, symbols: Sequence[str]) -> Doubles:
    if lattice.times is None or not len(symbols):
        return np.zeros((len(symbols), 2))
    return lattice.times[closest_path(lattice, [[[symbol]] for symbol in symbols]).nodes]


class _Arcs(NamedTuple):
    """Ordered by target: those into node n are at offsets[n] <= arc < offsets[n + 1]."""

    offsets: Ints
    sources: Ints
    labels: Ints
    branches: Doubles
    posteriors: Doubles
    times: Doubles
    furthest: Ints  # (nodes,) the highest node that each leads to


class _Automaton(NamedTuple):
    """The states met so far. A move's column is the symbol's kind * _FLAGS + its flags."""

    rows: NDArray[np.int8]
    moves: Ints
    slots: Ints  # a hash table of the rows
    size: Ints
    kinds: Ints  # (length,) the kind of each symbol of the pattern; all other symbols are of kind 0
    optional: Ints  # (length + 1,) how much context there is from each position on
    allowed: int  # mismatches


class _Visits(NamedTuple):
    """Unmatched paths reach node n in states[i] with probability masses[i], starts[n] <= i < starts[n + 1]."""

    starts: Ints
    states: Ints
    masses: Doubles
    sums: Doubles  # by state, for the node in hand


class ContextPosteriors:
    """A lattice made ready to judge any number of texts. Without `weights`, its own apply."""

    def __init__(self, lattice: Lattice, weights: Weights | None = None) -> None:
        self._lattice = lattice
        offsets, order = lattice.incoming
        branches = branch_probabilities(lattice, weights)
        sources, labels = lattice.sources[order], lattice.spoken[order]
        branches, posteriors = branches[order], arc_posteriors(lattice, branches)[order]
        times = np.zeros(lattice.nodes) if lattice.times is None else lattice.times
        furthest = np.append(np.maximum.reduceat(lattice.targets, lattice.offsets[:-2]), 0).astype(np.int32)
        self._arcs = _Arcs(offsets, sources, labels, branches, posteriors, times, furthest)
        self._reaches = [times]

    def of(self, text: TimedText, setting: Setting, foci: Ints | None = None) -> Doubles:
        """The CC-GPP of each focus. foci: (foci, 2) symbols first <= i < last; by default, each alone.

        At the text's edges the context is cut short, and m shrinks in proportion, rounded up. Past a path's
        ends nothing matches. Silent arcs are stepped over. In a lattice without times, every run overlaps.
        """
        if foci is None:
            foci = np.add.outer(np.arange(len(text.labels)), [0, 1])
        if not len(foci):
            return np.empty(0)
        firsts = np.maximum(foci[:, 0] - setting.context, 0)
        lasts = np.minimum(foci[:, 1] + setting.context, len(text.labels))
        neighbours = lasts - firsts - (foci[:, 1] - foci[:, 0])
        allowed = neighbours + (-setting.matches * neighbours) // max(2 * setting.context, 1)
        windows = np.column_stack([text.spans[firsts, 0], text.spans[lasts - 1, 1]])
        windows += np.where(np.diff(windows) > 0, -_INSTANT, _INSTANT) * [-1, 1]
        if self._lattice.times is None:
            windows[:] = -np.inf, np.inf
        bounds = self._node_bounds(windows, lasts - firsts)
        patterns = np.column_stack([firsts, foci, lasts, allowed, bounds]).astype(np.int32)
        values, symbols = np.full(len(foci), -1.0), len(self._lattice.symbols)
        for room in _ROOM:
            left = values < 0
            values[left] = _all_patterns(
                self._arcs, text.labels, patterns[left], windows[left], symbols, room
            )
            if values.min() >= 0:
                return np.minimum(values, 1.0)
        raise InputError("the lattice is too dense for this much context; prune it, or lower --context")

    def _node_bounds(self, windows: Doubles, lengths: Ints) -> Ints:
        """The first and last node at which a run can start and overlap each window. They keep time linear."""
        lattice, firsts = self._lattice, np.zeros(len(windows), np.intp)
        while len(self._reaches) <= lengths.max():
            self._reaches.append(
                _one_further(lattice.sources, lattice.targets, lattice.spoken, self._reaches[-1])
            )
        for length in set(lengths.tolist()):
            reach = np.maximum.accumulate(self._reaches[length])
            firsts[lengths == length] = np.searchsorted(reach, windows[lengths == length, 0], "right")
        earliest = np.minimum.accumulate(self._arcs.times[::-1])[::-1]
        return np.column_stack([firsts, np.searchsorted(earliest, windows[:, 1]) - 1])


@kernel
def _one_further(sources: Ints, targets: Ints, labels: Ints, reach: Doubles) -> Doubles:
    """From the latest time at which n symbols from each node can end, the same for n + 1."""
    further = reach.copy()
    for arc in range(len(sources) - 1, -1, -1):
        after = further[targets[arc]] if labels[arc] == EMPTY else reach[targets[arc]]
        further[sources[arc]] = max(further[sources[arc]], after)
    return further


@kernel
def _all_patterns(
    arcs: _Arcs, text: Ints, patterns: Ints, windows: Doubles, symbols: int, room: tuple[int, int]
) -> Doubles:
    """Negative for a pattern that needs more room."""
    values = np.empty(len(patterns))
    kind_of = np.zeros(symbols + 1, np.int32)  # an absent symbol, -1, takes the spare place at the end
    states, visits = room
    scratch = _Visits(
        np.empty(len(arcs.offsets), np.int32), np.empty(visits, np.int32), np.empty(visits), np.zeros(states)
    )
    for index in range(len(patterns)):
        first, focus, after, last, allowed, first_node, last_node = patterns[index]
        length = last - first
        kinds, optional = np.empty(length, np.int32), np.zeros(length + 1, np.int32)
        for position in range(length - 1, -1, -1):
            kind_of[text[first + position]] = position + 1
            optional[position] = optional[position + 1] + (not focus <= first + position < after)
        for position in range(length):
            kinds[position] = kind_of[text[first + position]]
        rows, moves = np.empty((states, length), np.int8), np.empty((states, (length + 1) * _FLAGS), np.int32)
        slots = np.full(2 * states, _UNKNOWN, np.int32)
        automaton = _Automaton(rows, moves, slots, np.zeros(1, np.int32), kinds, optional, allowed)
        rows[0] = _DEAD
        _state_of_newest_row(automaton)
        values[index] = _one_pattern(
            arcs, automaton, kind_of, windows[index], (first_node, last_node), scratch
        )
        for position in range(first, last):
            kind_of[text[position]] = 0
        if values[index] < 0:
            scratch.sums[:] = 0.0
    return values


@kernel
def _one_pattern(
    arcs: _Arcs,
    automaton: _Automaton,
    kind_of: Ints,
    window: Doubles,
    bounds: tuple[int, int],
    scratch: _Visits,
) -> float:
    (first_node, last_node), (starts, states, masses, sums) = bounds, scratch
    offsets, sources, labels, branches, posteriors, times, furthest = arcs
    moves, final, (opens, closes) = automaton.moves, len(times) - 1, window
    matched, used, node = 0.0, 0, first_node
    if first_node == 0:
        states[0], masses[0] = _past_the_end(automaton, _IDLE, _MAY_START * (times[0] < closes)), 1.0
        starts[0], used, node = 0, 1, 1
    reached = max(last_node, furthest[0] if first_node == 0 else 0)
    while node <= min(reached, final):
        if used + len(sums) > len(states):
            return _NO_ROOM
        starts[node], states[used] = used, _IDLE
        used += 1
        may_end = _MAY_END * (times[node] > opens)
        for arc in range(offsets[node], offsets[node + 1]):
            source, branch = sources[arc], branches[arc]
            if source < first_node:
                sums[_IDLE] += posteriors[arc]
                continue
            silent = labels[arc] == EMPTY
            column = kind_of[labels[arc]] * _FLAGS + may_end + _MAY_START * (times[source] < closes)
            for visit in range(starts[source], starts[source + 1]):
                state, mass = states[visit], masses[visit] * branch
                if not silent:
                    state = moves[state, column]
                    if state == _UNKNOWN:
                        state = _move(automaton, states[visit], column)
                if state == _MATCHED:
                    matched += mass
                elif state == _NO_ROOM:
                    return _NO_ROOM
                elif mass > 0:
                    if state != _IDLE and sums[state] == 0:
                        states[used] = state
                        used += 1
                    sums[state] += mass
        for visit in range(starts[node], used):
            masses[visit], sums[states[visit]] = sums[states[visit]], 0.0
        if node <= last_node or used > starts[node] + 1:
            reached = max(reached, furthest[node])
        node += 1
    if node > final >= first_node:
        for visit in range(starts[final], used):
            state = _past_the_end(automaton, states[visit], _MAY_END * (times[final] > opens))
            if state == _NO_ROOM:
                return _NO_ROOM
            matched += masses[visit] * (state == _MATCHED)
    return matched


@kernel
def _past_the_end(automaton: _Automaton, state: int, flags: int) -> int:
    """The state after the blanks that pad a path at either end."""
    for _ in range(automaton.optional[0]):
        if state >= 0:
            state = _move(automaton, state, flags)
    return state


@kernel
def _move(automaton: _Automaton, state: int, column: int) -> int:
    rows, moves, _, count, kinds, optional, allowed = automaton
    if count[0] == len(rows):
        return _NO_ROOM
    newest, length = count[0], len(kinds)
    rows[newest, 0] = _DEAD
    for position in range(length):
        spare = allowed if position == 0 and column & _MAY_START else rows[state, position]
        if spare != _DEAD and kinds[position] != column // _FLAGS:
            spare = spare - 1 if optional[position] > optional[position + 1] else _DEAD
        if position + 1 < length:
            # To spare more than the context that is left changes nothing, so such states are one.
            rows[newest, position + 1] = min(spare, optional[position + 1])
    done = spare != _DEAD and column & _MAY_END
    moves[state, column] = _MATCHED if done else _state_of_newest_row(automaton)
    return moves[state, column]


@kernel
def _state_of_newest_row(automaton: _Automaton) -> int:
    rows, slots, newest = automaton.rows, automaton.slots, automaton.size[0]
    slot, mask = 0, len(slots) - 1
    for position in range(rows.shape[1]):
        slot = (slot * 1_000_003 + rows[newest, position] + 2) & mask
    while slots[slot] != _UNKNOWN:
        same = True
        for position in range(rows.shape[1]):
            same &= rows[slots[slot], position] == rows[newest, position]
        if same:
            return slots[slot]
        slot = (slot + 1) & mask
    slots[slot] = newest
    automaton.moves[newest] = _UNKNOWN
    automaton.size[0] += 1
    return newest
