"""The path of a lattice that is closest to a text. It gives the oracle error, and times for the text."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from misheard.errors import InputError
from misheard.kernels import kernel
from misheard.lattice.lattice import EMPTY, Doubles, Lattice
from misheard.records import Ints

Ways = Sequence[Sequence[str]]
"""The sequences of symbols that may stand for one token. There is at least one, and none is empty."""

ABSENT = -1
"""The label of a symbol that the lattice lacks."""
_MOST_CELLS = 250_000_000


@dataclass(frozen=True)
class Closest:
    """`ways[i]` is the way chosen for token i. For each symbol of those ways, in order:

    nodes: (symbols, 2) where its arc starts and ends; the same node twice if the path lacks it.
    """

    errors: int
    ways: tuple[int, ...]
    nodes: Ints


def labels_of(lattice: Lattice, symbols: Sequence[str]) -> Ints:
    index = {symbol: label for label, symbol in enumerate(lattice.symbols)}
    return np.array([index.get(symbol, ABSENT) for symbol in symbols], np.int32)


def closest_path(lattice: Lattice, tokens: Sequence[Ways]) -> Closest:
    """Fewest substitutions, insertions and deletions; among equals, the best score."""
    symbols: list[str] = []
    steps, owners, places = [], [], 0
    for token, ways in enumerate(tokens):
        first, last = places, places + sum(len(way) - 1 for way in ways) + 1
        for number, way in enumerate(ways):
            stops = [first, *range(places + 1, places + len(way)), last]
            steps += [stops[index : index + 2] for index in range(len(way))]
            symbols += way
            owners += [(token, number)] * len(way)
            places += len(way) - 1
        places = last
    if lattice.nodes * (places + 1) > _MOST_CELLS:
        raise InputError("the lattice and its text are too long to compare; prune it, or use shorter clips")
    text = np.column_stack([np.reshape(steps, (-1, 2)), labels_of(lattice, symbols)]).astype(np.int32)
    scores = lattice.scores()
    # No path's scores add up to half an error, so they only break ties.
    costs = -scores / (2.5 * np.abs(scores).sum() + 1)
    table = _table(lattice.sources, lattice.targets, lattice.spoken, costs, text, places)
    found = _trace(table, lattice.incoming, lattice.sources, lattice.spoken, costs, text)
    taken = np.flatnonzero(found[:, 0] >= 0)
    chosen = dict(owners[step] for step in taken)
    return Closest(round(table[-1, -1]), tuple(chosen.values()), found[taken])


@kernel
def _table(sources: Ints, targets: Ints, labels: Ints, costs: Doubles, text: Ints, places: int) -> Doubles:
    """The least cost of reaching each node with the text read up to each place."""
    table = np.full((targets[-1] + 1, places + 1), np.inf)
    table[0, 0] = 0.0
    for arc in range(len(sources) + 1):
        node = sources[arc] if arc < len(sources) else targets[-1]
        here = table[node]
        if arc == 0 or node != sources[arc - 1]:
            for step in range(len(text)):
                here[text[step, 1]] = min(here[text[step, 1]], here[text[step, 0]] + 1)
        if arc == len(sources):
            break
        there, unpaired = table[targets[arc]], costs[arc] + (labels[arc] != EMPTY)
        for place in range(places + 1):
            there[place] = min(there[place], here[place] + unpaired)
        if labels[arc] != EMPTY:
            for step in range(len(text)):
                paired = costs[arc] + (labels[arc] != text[step, 2])
                there[text[step, 1]] = min(there[text[step, 1]], here[text[step, 0]] + paired)
    return table


@kernel
def _trace(
    table: Doubles, incoming: tuple[Ints, Ints], sources: Ints, labels: Ints, costs: Doubles, text: Ints
) -> Ints:
    """For each step of the text, the nodes around it, or -1 if another way was taken."""
    offsets, by_target = incoming
    found = np.full((len(text), 2), -1, np.int32)
    node, place = table.shape[0] - 1, table.shape[1] - 1
    while node or place:
        least, came_from, taken = np.inf, node, -1
        arcs = by_target[offsets[node] : offsets[node + 1]]
        for step in range(len(text)):
            if text[step, 1] != place:
                continue
            for arc in arcs:
                cost = table[sources[arc], text[step, 0]] + (costs[arc] + (labels[arc] != text[step, 2]))
                if labels[arc] != EMPTY and cost < least:
                    least, came_from, taken = cost, sources[arc], step
            if table[node, text[step, 0]] + 1 < least:
                least, came_from, taken = table[node, text[step, 0]] + 1, node, step
        for arc in arcs:
            cost = table[sources[arc], place] + (costs[arc] + (labels[arc] != EMPTY))
            if cost < least:
                least, came_from, taken = cost, sources[arc], -1
        if taken >= 0:
            found[taken, 0], found[taken, 1], place = came_from, node, text[taken, 0]
        node = came_from
    return found
