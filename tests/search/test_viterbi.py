import numpy as np
import pytest
from hypothesis import given
from synthetic import every_path, graphs_and_scores

from misheard.search.graph import NULL, GraphBuilder
from misheard.search.viterbi import best_path, best_scores_through


@given(graphs_and_scores())
def test_the_best_path_is_the_best_of_all_paths(case):
    graph, scores = case
    paths, found = every_path(graph, scores), best_path(graph, scores)
    assert (found is None) == (not paths)
    if paths:
        best = pytest.approx(max(score for _, score in paths))
        assert found.score == best
        tied = [
            [state for state in states if graph.labels[state] != NULL] for states, s in paths if s == best
        ]
        assert found.states.tolist() in tied


@given(graphs_and_scores())
def test_the_best_score_through_a_state_is_that_of_the_best_path_with_it(case):
    graph, scores = case
    paths = every_path(graph, scores)
    expected = [
        max((s for states, s in paths if probe in states), default=-np.inf) for probe in graph.null_order
    ]
    assert best_scores_through(graph, scores, graph.null_order).max(axis=0) == pytest.approx(expected)


def test_a_cycle_that_takes_no_frame_is_refused():
    builder = GraphBuilder()
    one, other = builder.null(), builder.null()
    builder.arc(one, other)
    builder.arc(other, one)
    with pytest.raises(ValueError, match="cycle"):
        best_path(builder.build(one, other), np.zeros((1, 1), np.float32))
