from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.measures.local_edits import local_edits
from misheard.records import Segment


def best_split(scores, labels, least_in_middle=1):
    return max(
        sum(
            scores[a:b, label].sum()
            for label, (a, b) in zip(labels, pairwise([0, *cuts, len(scores)]), strict=True)
        )
        for cuts in combinations(range(1, len(scores)), len(labels) - 1)
        if len(cuts) < 2 or cuts[1] - cuts[0] >= least_in_middle
    )


@given(st.integers(0, 10**6))
def test_edits_of_a_middle_phone_match_trying_every_boundary(seed):
    scores = np.random.default_rng(seed).normal(size=(8, 5)).astype(np.float32)
    edits = local_edits(scores, [Segment(1, 0, 3), Segment(2, 3, 5), Segment(3, 5, 8)], silence=0)
    own = best_split(scores, [1, 2, 3])
    assert edits.replaced[1] == pytest.approx(
        [best_split(scores, [1, x, 3]) - own for x in range(5)], abs=1e-4
    )
    assert edits.dropped[1] == pytest.approx(best_split(scores, [1, 3]) - own, abs=1e-4)
    added = best_split(scores[3:], [2, 4, 3], 2) - best_split(scores[3:], [2, 3])
    assert edits.added_after[1, 4] == edits.added_before[2, 4] == pytest.approx(added, abs=1e-4)
