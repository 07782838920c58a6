import numpy as np
from synthetic import spoken

from misheard.audio.spectrum import FRAME_SAMPLES, frame_count
from misheard.training.copies import ADDED, copies
from misheard.training.flat_start import flat_start, frame_labels


def test_a_flat_start_finds_boundaries_that_it_was_never_told():
    rng = np.random.default_rng(0)
    centres = rng.normal(0, 2, (6, 8))
    centres[:, 0] = [-8, 2, 2, 2, 2, 2]  # the first feature is loudness
    features, texts, truths = [], [], []
    for _ in range(40):
        phones = rng.permutation(5)[:4] + 1
        truths.append(np.repeat([0, *phones, 0], rng.integers(3, 12, 6)))
        features.append((centres[truths[-1]] + rng.normal(0, 0.7, (len(truths[-1]), 8))).astype(np.float32))
        texts.append([[[[tuple(phones.tolist())]]]])
    *_, alignments = flat_start(features, texts, tuple("_abcde"))
    found = [frame_labels(alignment, len(truth)) for alignment, truth in zip(alignments, truths, strict=True)]
    assert np.mean(np.concatenate(found) == np.concatenate(truths)) > 0.98


def test_each_frame_of_a_copy_knows_the_frame_that_it_came_from():
    samples = spoken("story")

    def loudness(audio):
        return np.pad(audio, (0, -len(audio) % FRAME_SAMPLES)).reshape(-1, FRAME_SAMPLES).std(axis=1)

    for seed in range(5):
        whole, *rest = copies(samples, [(20, 60), (60, 100)], [], np.random.default_rng(seed))
        assert np.corrcoef(loudness(whole.samples), loudness(samples)[whole.sources])[0, 1] > 0.6
        for copy in rest:
            assert len(copy.sources) == frame_count(len(copy.samples))
            assert set(copy.sources) <= {ADDED, *range(20, 100)}
