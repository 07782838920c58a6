"""The cheapest alignment of two texts. Each is a network, so it may offer alternatives and joined words."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from misheard.kernels import kernel
from misheard.records import Ints

Prices = NDArray[np.floating]

MOST_JOINED = 4
"""The most words that may be taken for one, as "never the less" is for "nevertheless"."""


Arc = tuple[int, str | None, int, float]
"""(source, key, words, skip): so many words that follow the node `source`, and the cost of passing them over.

Arcs with the same key match for nothing, unless it is None. Only a single word can be substituted.
"""
Network = Sequence[Sequence[Arc]]
"""For each node after node 0, the arcs into it. They come from lower nodes, and the earlier wins a tie."""


class Pairing(NamedTuple):
    """substitutions: (rows + 1, columns + 1) by the nodes that two words lead to. Sums are made in its dtype.
    most_pairs: two arcs match only if the product of their numbers of words is no larger.
    wins_ties: whether to pair two arcs where passing one over costs the same.
    """

    substitutions: Prices
    most_pairs: int
    wins_ties: bool


_Arcs = tuple[Ints, Ints, Ints, Ints, Prices]
"""Offsets, then each part of the arcs. Those into node n are offsets[n] <= arc < offsets[n + 1]."""


def cheapest_path(rows: Network, columns: Network, pairing: Pairing) -> list[tuple[int, int]]:
    """The pairs of nodes that the path visits, from (0, 0) to the last of each.

    Ties are settled from the end, where a column is passed over sooner than a row.
    """
    numbers: dict[str | None, int] = {None: -1}

    def arrays(network: Network) -> _Arcs:
        arcs = [arc for node in network for arc in node]
        sources, keys, words, skips = zip(*arcs, strict=True) if arcs else ((), (), (), ())
        return (
            np.array([0, 0, *accumulate(map(len, network))], np.int32),
            np.array(sources, np.int32),
            np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32),
            np.array(words, np.int32),
            np.array(skips, pairing.substitutions.dtype),
        )

    return _cheapest_path(arrays(rows), arrays(columns), *pairing)[::-1]


@kernel
def _cheapest_path(
    rows: _Arcs, columns: _Arcs, substitutions: Prices, most_pairs: int, wins_ties: bool
) -> list[tuple[int, int]]:
    row_offsets, row_sources, row_keys, row_words, row_skips = rows
    offsets, sources, keys, words, skips = columns
    height, width = substitutions.shape
    table = np.zeros((height, width), substitutions.dtype)

    def best_step(row: int, column: int) -> tuple[float, int, int]:
        """A cell's cost, and the cell before it."""
        skipped, skip_row, skip_column = np.inf, 0, 0
        paired, pair_row, pair_column = np.inf, 0, 0
        for j in range(offsets[column], offsets[column + 1]):
            if table[row, sources[j]] + skips[j] < skipped:
                skipped, skip_row, skip_column = table[row, sources[j]] + skips[j], row, sources[j]
        for i in range(row_offsets[row], row_offsets[row + 1]):
            source = row_sources[i]
            if table[source, column] + row_skips[i] < skipped:
                skipped, skip_row, skip_column = table[source, column] + row_skips[i], source, column
            for j in range(offsets[column], offsets[column + 1]):
                cost = before = table[source, sources[j]]
                pairs = row_words[i] * words[j]
                if row_keys[i] != keys[j] or keys[j] < 0 or pairs > most_pairs:
                    if pairs != 1:
                        continue
                    cost = before + substitutions[row, column]
                # Rounding may make two sums equal although one set out from a cheaper cell.
                if cost < paired or (cost == paired and before < table[pair_row, pair_column]):
                    paired, pair_row, pair_column = cost, source, sources[j]
        if paired < skipped or (wins_ties and paired == skipped):
            return paired, pair_row, pair_column
        return skipped, skip_row, skip_column

    for row in range(height):
        for column in range(0 if row else 1, width):
            table[row, column] = best_step(row, column)[0]
    row, column = height - 1, width - 1
    path = [(row, column)]
    while row or column:
        _, row, column = best_step(row, column)
        path.append((row, column))
    return path
