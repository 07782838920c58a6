from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.witnesses.inputs.spelling import spelled_log_prob


@given(st.integers(0, 999), st.lists(st.integers(1, 2), max_size=3))
def test_a_spelling_has_the_probability_of_all_its_paths(seed, units):
    shares = np.random.default_rng(seed).dirichlet(np.full(3, 3), 5)
    paths = (path for path in product(range(3), repeat=5) if [u for u, _ in groupby(path) if u] == units)
    expected = sum(shares[range(5), path].prod() for path in paths)
    assert spelled_log_prob(np.log(shares), units, 0) == pytest.approx(np.log(expected))
