from collections import namedtuple
from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from misheard.text.alignment import Pairing, cheapest_path

Arc = namedtuple("Arc", "source key words skip")


@st.composite
def networks(draw):
    def arcs(node):
        spelled = st.sampled_from([("a", 1), ("b", 1), ("a", 2), ("a", 3), (None, 0)])
        found = st.tuples(st.integers(0, node), spelled, st.integers(0, 4))
        return st.lists(found.map(lambda arc: Arc(arc[0], *arc[1], arc[2])), min_size=1, max_size=2)

    return [draw(arcs(node)) for node in range(draw(st.integers(0, 3)))]


def steps_into(rows, columns, pairing, row, column):
    """Each step that ends at a cell, as (the cell before, cost)."""
    own, theirs = [[], *rows][row], [[], *columns][column]
    yield from (((a.source, column), a.skip) for a in own)
    yield from (((row, b.source), b.skip) for b in theirs)
    for a in own:
        for b in theirs:
            if a.key and a.key == b.key and a.words * b.words <= pairing.most_pairs:
                yield (a.source, b.source), 0
            elif a.words == b.words == 1:
                yield (a.source, b.source), pairing.substitutions[row, column]


@given(networks(), networks(), st.integers(0, 99), st.booleans())
def test_the_path_is_the_cheapest_of_all_paths(rows, columns, seed, wins_ties):
    substitutions = np.random.default_rng(seed).integers(1, 6, (len(rows) + 1, len(columns) + 1))
    pairing = Pairing(substitutions.astype(float), 4, wins_ties)

    def totals(cell):
        steps = steps_into(rows, columns, pairing, *cell)
        return [cost + rest for before, cost in steps for rest in totals(before)] or [0]

    path = cheapest_path(rows, columns, pairing)
    assert (path[0], path[-1]) == ((0, 0), (len(rows), len(columns)))
    assert min(totals(path[-1])) == sum(
        min(cost for source, cost in steps_into(rows, columns, pairing, *cell) if source == before)
        for before, cell in pairwise(path)
    )


def test_ties_go_the_way_that_is_asked():
    one, other, substitutions = [[Arc(0, "a", 1, 1)]], [[Arc(0, "b", 1, 1)]], np.full((2, 2), 2.0)
    assert cheapest_path(one, other, Pairing(substitutions, 1, wins_ties=True)) == [(0, 0), (1, 1)]
    assert cheapest_path(one, other, Pairing(substitutions, 1, wins_ties=False)) == [(0, 0), (1, 0), (1, 1)]
