from itertools import islice, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lattice.small_lattices import all_paths, chain, from_arcs, lattice_of, lattices, path_probabilities, said
from rapidfuzz.distance import Levenshtein

from misheard.lattice.lattice import BrokenLattice, tidy
from misheard.lattice.oracle import closest_path
from misheard.lattice.paths import arc_posteriors, best_hypotheses, branch_probabilities, prune


@given(lattices)
def test_posteriors_sum_the_paths_through_each_arc(lattice):
    expected = np.zeros(len(lattice))
    for path, probability in zip(all_paths(lattice), path_probabilities(lattice), strict=True):
        expected[path] += probability
    assert arc_posteriors(lattice, branch_probabilities(lattice)) == pytest.approx(expected)


@given(lattices, st.sampled_from([0, 0.5, 2, 100]))
def test_pruning_keeps_just_the_arcs_of_paths_within_the_beam(lattice, beam):
    scores = lattice.scores()
    best = max(scores[path].sum() for path in all_paths(lattice))
    kept = {arc for path in all_paths(lattice) if scores[path].sum() >= best - beam for arc in path}
    assert sorted(prune(lattice, beam).acoustic) == sorted(lattice.acoustic[list(kept)])


@given(lattices)
def test_hypotheses_are_every_sequence_once_and_in_order(lattice):
    best = {}
    for path in all_paths(lattice):
        best[said(lattice, path)] = max(best.get(said(lattice, path), -np.inf), lattice.scores()[path].sum())
    found = list(best_hypotheses(lattice))
    assert [hypothesis.symbols for hypothesis in found] == sorted(best, key=best.get, reverse=True)
    assert [hypothesis.score for hypothesis in found] == pytest.approx(sorted(best.values(), reverse=True))


def test_hypotheses_come_at_once_when_very_many_paths_tie():
    lattice = lattice_of([(node, node + 1, s, 0, 0) for node in range(200) for s in "ab"])
    assert len({hypothesis.symbols for hypothesis in islice(best_hypotheses(lattice), 5)}) == 5


@given(
    lattices, st.lists(st.lists(st.text("abz", min_size=1, max_size=3), min_size=1, max_size=2), max_size=3)
)
def test_the_closest_path_has_the_fewest_edits(lattice, tokens):
    def fewest(ways):
        return min(
            Levenshtein.distance(said(lattice, path), tuple("".join(ways))) for path in all_paths(lattice)
        )

    closest = closest_path(lattice, tokens)
    chosen = [ways[way] for ways, way in zip(tokens, closest.ways, strict=True)]
    assert closest.errors == min(map(fewest, product(*tokens))) == fewest(chosen)
    assert len(closest.nodes) == len("".join(chosen))
    assert (np.diff(closest.nodes.ravel()) >= 0).all()


def test_the_closest_path_places_wrong_and_missing_symbols():
    closest = closest_path(chain(["a", "", "b", "c", "d"]), [["a"], ["x"], ["c"], ["y"], ["d"]])
    assert closest.nodes.tolist() == [[0, 1], [2, 3], [3, 4], [4, 4], [4, 5]]


def test_tidying_orders_nodes_by_time_and_drops_dead_ends():
    arcs = [(1, 0, "c"), (4, 1, "b"), (4, 2, "dead"), (4, 3, "a"), (3, 0, "d"), (5, 0, "unreached")]
    lattice = tidy(from_arcs([(*arc, 0, 0) for arc in arcs], [9, 5, 1, 2, 0, 1]), 4, 0)
    assert lattice.times.tolist() == [0, 2, 5, 9]
    assert sorted(said(lattice, path) for path in all_paths(lattice)) == [("a", "d"), ("b", "c")]


def test_a_cycle_is_named_by_the_arc_that_points_back():
    with pytest.raises(BrokenLattice) as caught:
        lattice_of([(*ends, "a", 0, 0) for ends in [(3, 4), (0, 1), (1, 2), (2, 1), (2, 3)]])
    assert caught.value.arc == 3
