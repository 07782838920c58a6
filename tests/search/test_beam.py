import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.grammar.compile import unit_loop
from misheard.search.beam import UNMARKED, Beam, beam_search
from misheard.search.graph import NULL
from misheard.search.viterbi import best_path

UNITS = st.lists(
    st.lists(st.integers(0, 2), min_size=1, max_size=2).map(tuple), min_size=1, max_size=4, unique=True
)
WIDE = {"width": 1e9, "rival_width": 1e9}


def random_scores(seed, frames):
    return np.random.default_rng(seed).normal(0, 3, (frames, 3)).astype(np.float32)


def every_path(marked, scores):
    """The best score of each sequence of marks."""
    graph, found = marked.graph, {}
    offsets, targets, weights = graph.outgoing

    def walk(state, taken, score, marks):
        if state == graph.final and taken == len(scores):
            found[marks] = max(found.get(marks, -np.inf), score)
        for arc in range(offsets[state], offsets[state + 1]):
            target, total = targets[arc], score + float(weights[arc])
            if graph.labels[target] == NULL:
                mark = marked.marks[target]
                walk(target, taken, total, marks if mark == UNMARKED else (*marks, mark))
            elif taken < len(scores):
                walk(target, taken + 1, total + float(scores[taken, graph.labels[target]]), marks)

    walk(graph.start, 0, 0.0, ())
    return found


@given(UNITS, st.integers(0, 999), st.integers(1, 7), st.integers(1, 5))
def test_a_wide_beam_finds_the_best_few_sequences_of_marks(units, seed, frames, tokens):
    loop, scores = unit_loop(units, 0.7), random_scores(seed, frames)
    truth = every_path(loop, scores)
    paths = beam_search(loop, scores, Beam(tokens=tokens, **WIDE)).paths()
    assert [path.score for path in paths] == pytest.approx(sorted(truth.values())[::-1][:tokens])
    for path in paths:
        assert path.score == pytest.approx(truth[tuple(mark for mark, _ in path.marks)])
        heard = scores[np.arange(frames), loop.graph.labels[path.states]].sum()
        assert path.score == pytest.approx(heard - 0.7 * len(path.marks), abs=1e-4)


@given(UNITS, st.integers(0, 999), st.integers(1, 30))
def test_the_narrowest_beam_still_reaches_the_end(units, seed, frames):
    loop, scores = unit_loop(units, 0.7), random_scores(seed, frames)
    exact = best_path(loop.graph, scores)
    search = beam_search(loop, scores, Beam(width=0.01, states=1))
    assert bool(search.paths()) == (exact is not None)
    for path in search.paths():
        assert path.score <= exact.score + 1e-6
        assert search.surviving[np.arange(frames), loop.graph.labels[path.states]].all()


def test_only_states_within_the_beam_survive():
    scores = np.tile(np.array([0, -1, -20], np.float32), (4, 1))
    search = beam_search(unit_loop([(0,), (1,), (2,)], 0), scores, Beam(width=5), finish=False)
    assert search.surviving.tolist() == [[True, True, False]] * 4
