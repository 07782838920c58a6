import pytest
from grammar_paths import language
from hypothesis import given, settings
from hypothesis import strategies as st

from misheard.search.graph import GraphBuilder
from misheard.search.merge import merged, merged_backward, merged_forward


@st.composite
def graphs(draw):
    graph = GraphBuilder()
    start, final = graph.null(), graph.null()
    states = [graph.state(label) for label in draw(st.lists(st.integers(-1, 1), min_size=1, max_size=7))]
    arcs = st.tuples(
        st.sampled_from([start, *states]), st.sampled_from([final, *states]), st.sampled_from([0, 0, -1])
    )
    for arc in draw(st.lists(arcs, min_size=4, max_size=16)):
        graph.arc(*arc)
    return graph.build(start, final)


@settings(max_examples=300)
@given(graphs())
def test_merging_keeps_the_language_and_its_scores(graph):
    for merge in (merged_forward, merged_backward, merged):
        assert language(merge(graph), 4) == pytest.approx(language(graph, 4))


def test_forward_shares_beginnings_and_backward_shares_ends():
    graph = GraphBuilder()
    start, final = graph.null(), graph.null()
    for word in ([1, 2, 3, 9], [1, 2, 4, 9], [5, 9]):
        states = [start, *map(graph.state, word), final]
        for index in range(len(states) - 1):
            graph.arc(states[index], states[index + 1])
    graph = graph.build(start, final)
    assert [len(merge(graph)) - 2 for merge in (merged_forward, merged_backward, merged)] == [8, 8, 6]
