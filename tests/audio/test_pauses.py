import numpy as np
import pytest

from misheard.audio.pauses import quietest


@pytest.mark.parametrize("hum", [0, 3])
def test_a_long_lull_beats_a_dropout_and_a_longer_one_out_of_reach(hum):
    level = np.ones(1000)
    level[200:204], level[420:450], level[700:800] = 0, 0.1, 0.1
    samples = np.repeat(level, 320) * np.random.default_rng(0).normal(size=320_000)
    samples += hum * np.sin(2 * np.pi * 50 * np.arange(320_000) / 16000)
    assert 428 <= quietest(samples.astype(np.float32), 100, 600) <= 442
