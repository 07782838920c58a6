from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from misheard.records import Posteriorgram
from misheard.tasks.listen.spelled import _HOLD, held


@given(st.integers(0, 999), st.integers(1, 4))
def test_a_frame_holds_the_last_letter_of_every_path(seed, frames):
    shares = np.random.default_rng(seed).dirichlet(np.ones(3), frames)
    found = np.exp(
        held(Posteriorgram(np.log(shares).astype(np.float32), ("_", "a", "b"), ctc=True)).log_probs
    )
    expected = np.zeros(3)
    for path in product(range(3), repeat=frames):
        spoken = np.flatnonzero(path)
        left = _HOLD ** (frames - 1 - spoken[-1]) if len(spoken) else 0
        chance = shares[range(frames), path].prod()
        expected[path[spoken[-1]] if len(spoken) else 0] += left * chance
        expected[0] += (1 - left) * chance
    assert np.allclose(found[-1], expected, atol=1e-5)
