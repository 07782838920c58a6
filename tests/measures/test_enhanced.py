import numpy as np
import pytest
from synthetic import clear_posteriorgram

import misheard
from misheard.measures import enhance

LABELS = ["SIL", "A", "B", "C"]
SURE = {"_": [0.97, 0.01, 0.01, 0.01], "a": [0.01, 0.97, 0.01, 0.01], "b": [0.01, 0.01, 0.97, 0.01]}


def posteriors(rows, words=None, **options):
    return np.exp(enhance(misheard.make_posteriorgram(rows, LABELS, **options), words).log_probs)


def test_three_steps_hold_one_phone_so_the_posterior_is_a_product_of_scaled_likelihoods():
    rows, priors = (
        np.array([[0.1, 0.6, 0.2, 0.1], [0.1, 0.3, 0.5, 0.1], [0.2, 0.4, 0.3, 0.1]]),
        [0.4, 0.3, 0.2, 0.1],
    )
    product = (rows / priors).prod(axis=0)
    found = posteriors(rows, frame_seconds=0.01, priors=priors)
    assert found == pytest.approx(np.tile(product / product.sum(), (3, 1)), abs=1e-5)


def test_a_weak_blip_is_smoothed_away():
    assert posteriors([SURE["a"]] * 4 + [[0.01, 0.38, 0.6, 0.01]] + [SURE["a"]] * 4)[4, 1] > 0.8


def test_a_clear_phone_of_one_frame_survives():
    heard = clear_posteriorgram("AAAABCCCC", LABELS)
    assert enhance(heard).log_probs[4].argmax() == 2


def test_a_lexicon_settles_what_the_sound_leaves_open():
    rows = [SURE["_"]] * 3 + [SURE["a"]] * 3 + [[0.01, 0.01, 0.59, 0.39]] * 3 + [SURE["_"]] * 3
    assert posteriors(rows)[7].argmax() == 2
    assert posteriors(rows, words=[(1, 3), (2, 1)])[7, 3] > 0.9
