from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic import every_path

from misheard.search.graph import NULL
from misheard.search.loops import chain_loop, word_loop
from misheard.search.viterbi import best_path

CHAINS = st.lists(st.lists(st.integers(0, 1), min_size=1, max_size=3).map(tuple), min_size=1, unique=True)


@given(CHAINS.map(lambda chains: chains[:4]), st.integers(1, 4))
def test_the_paths_are_all_sequences_of_chains_at_one_cost_each(chains, frames):
    graph = chain_loop(chains, 0.5)
    found = [
        (tuple(label for label in graph.labels[list(states)].tolist() if label != NULL), score)
        for states, score in every_path(graph, np.zeros((frames, 2), np.float32))
    ]
    sequences = (picks for count in range(frames + 1) for picks in product(chains, repeat=count))
    expected = [(sum(picks, ()), -0.5 * len(picks)) for picks in sequences if sum(map(len, picks)) == frames]
    assert sorted(found) == sorted(expected)


def test_a_phone_lasts_its_least_frames_or_more():
    graph = word_loop([(0, 1), (0, 0)], least_frames=2)
    assert best_path(graph, np.zeros((3, 2), np.float32)) is None
    assert best_path(graph, np.zeros((5, 2), np.float32)).score == pytest.approx(6 * np.log(0.5))
