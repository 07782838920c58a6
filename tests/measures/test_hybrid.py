"""A word of two phones over three frames, worked out by hand.

frame   SIL   A     B
0       0.1   0.8   0.1    A
1       0.25  0.25  0.5    A
2       0.2   0.3   0.5    B
priors  0.5   0.25  0.25
"""

from dataclasses import replace
from math import log

import pytest

import misheard
from misheard import measures
from misheard.measures.registry import MEASURES, as_confidence

TABLE = [[0.1, 0.8, 0.1], [0.25, 0.25, 0.5], [0.2, 0.3, 0.5]]
HEARD = misheard.make_posteriorgram(TABLE, ["SIL", "A", "B"], priors=[0.5, 0.25, 0.25])
A, B = misheard.Segment(1, 0, 2), misheard.Segment(2, 2, 3)


@pytest.mark.parametrize(
    ("measure", "of_phone", "of_word"),
    [
        (measures.scaled_likelihood, log(3.2 * 1), log(3.2 * 1 * 2)),
        (measures.posterior, log(0.2), log(0.1)),
        (measures.npcm, log(0.2) / 2, log(0.1) / 3),
        (measures.mpcm, log(1.05 / 2), log(1.55 / 3)),
        (measures.npcm_by_phone, log(0.2) / 2, (log(0.2) / 2 + log(0.5)) / 2),
        (measures.mpcm_by_phone, log(0.525), (log(0.525) + log(0.5)) / 2),
        (measures.entropy, (0.63903 + 1.03972) / 2, (0.63903 + 1.03972 + 1.02965) / 3),
        (measures.likelihood_ratio, log(1 / 2) / 2, log(1 / 2) / 3),
    ],
)
def test_each_measure_by_hand(measure, of_phone, of_word):
    assert measure(HEARD, [A]) == pytest.approx(of_phone, abs=1e-5)
    assert measure(HEARD, [A, B]) == pytest.approx(of_word, abs=1e-5)


@pytest.mark.parametrize("name", MEASURES)
def test_a_clear_phone_gets_more_confidence_than_a_blurred_one(name):
    clear, blurred = (as_confidence(name, HEARD, [replace(A, start=t, end=t + 1)]) for t in (0, 1))
    assert 0 < blurred < clear <= 1


@pytest.mark.parametrize("segments", [[], [replace(A, end=4)], [replace(A, end=0)], [replace(A, label=3)]])
def test_segments_outside_the_posteriorgram_are_refused(segments):
    with pytest.raises(misheard.UsageError, match="segments"):
        measures.npcm(HEARD, segments)
