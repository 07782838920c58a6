import numpy as np
import pytest

from misheard.measures.one_pass import phone_confidences
from misheard.records import Segment

LIKELIHOODS = np.log(np.array([[9, 1, 10], [4, 6, 10], [1, 1, 2], [2, 2, 4]], np.float32))


def test_means_are_geometric_over_frames_then_arithmetic_over_states():
    surviving = np.tile([True, True, False], (4, 1))
    expected = (np.sqrt(0.9 * 0.4) + np.sqrt(0.5 * 0.5)) / 2
    assert phone_confidences(LIKELIHOODS, surviving, [Segment(0, 0, 4)]) == pytest.approx([expected])


def test_every_survivor_joins_the_denominator():
    expected = [(0.45 + 0.2) / 2, 0.5]
    phones = [Segment(0, 0, 2), Segment(2, 2, 4)]
    assert phone_confidences(LIKELIHOODS, np.ones((4, 3), bool), phones) == pytest.approx(expected)
