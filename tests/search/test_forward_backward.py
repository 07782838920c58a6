import numpy as np
from hypothesis import given
from synthetic import every_path, graphs_and_scores

from misheard.search.forward_backward import label_posteriors
from misheard.search.graph import NULL
from misheard.search.loops import phone_loop


@given(graphs_and_scores())
def test_posteriors_are_sums_over_all_paths(case):
    graph, scores = case
    expected = np.zeros(scores.shape)
    for states, score in every_path(graph, scores):
        labels = [label for label in graph.labels[states] if label != NULL]
        expected[np.arange(len(scores)), labels] += np.exp(score)
    found = label_posteriors(graph, scores)
    assert (found is None) == (not expected.any())
    if expected.any():
        np.testing.assert_allclose(found, expected / expected.sum(axis=1, keepdims=True), atol=1e-5)


def test_a_long_clip_matches_the_plain_matrix_recursions():
    scores = np.random.default_rng(0).normal(size=(200, 3)).astype(np.float32)
    likelihoods, step = np.exp(scores, dtype=float), 0.5 * np.eye(3) + 0.5 / 3
    alphas, betas = likelihoods.copy(), np.ones((200, 3))
    for frame in range(1, 200):
        alphas[frame] *= alphas[frame - 1] @ step
        betas[-frame - 1] = step @ (betas[-frame] * likelihoods[-frame])
    expected = alphas * betas / (alphas * betas).sum(axis=1, keepdims=True)
    np.testing.assert_allclose(label_posteriors(phone_loop(3), scores), expected, atol=1e-5)
