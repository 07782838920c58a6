"""Scores of stretches of a text, against brute force on a tiny vocabulary."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.acoustic.spans import UNREACHED, force_spans
from misheard.acoustic.vocabulary import Vocabulary

NAMES = ["b", "ab", "a", "Ġa", "aba", "Ġ", ",", "ba", "Ġb"]
END = len(NAMES)


def tokens_of(text):
    tokens, rest = [], text.replace(" ", "Ġ")
    while rest:
        name = max((name for name in NAMES if rest.startswith(name)), key=len)
        tokens.append(NAMES.index(name))
        rest = rest[len(name) :]
    return tokens


def decoding(seed, most_tokens=99):
    rows = np.random.default_rng(seed).dirichlet(np.ones(END + 1), 20)
    decoder = SimpleNamespace(
        encode=tokens_of, vocabulary=Vocabulary(NAMES), end=END, most_tokens=most_tokens
    )
    return SimpleNamespace(
        decoder=decoder, log_probs=lambda tokens: list(np.log(rows[: len(tokens) + 1]))
    ), rows


@given(st.text("ab", min_size=2, max_size=8), st.integers(0, 99))
def test_a_character_inside_a_token_shares_the_tokens_that_begin_alike(text, seed):
    fake, rows = decoding(seed)
    scores, _ = force_spans(fake, text, [(at, at + 1) for at in range(len(text))])
    tokens = tokens_of(text)
    for length in range(1, len(text)):
        step, before = 0, ""
        while len(before + NAMES[tokens[step]]) < length:
            step, before = step + 1, before + NAMES[tokens[step]]
        alike = [(before + name).startswith(text[:length]) for name in NAMES]
        expected = np.prod(rows[range(step), tokens[:step]]) * rows[step, :END][alike].sum()
        assert sum(one.log_prob for one in scores[:length]) == pytest.approx(np.log(expected))


def test_a_word_is_scored_without_its_punctuation_and_by_whether_it_ends():
    fake, rows = decoding(0)
    (first, second), end = force_spans(fake, " ab, b", [(1, 3), (5, 6)])
    assert first.log_prob == pytest.approx(np.log(rows[0, 3] * rows[1, 0]))
    assert first.ends == pytest.approx(np.log(rows[2, [3, 5, 6, 8, END]].sum()))
    assert second.lead == pytest.approx(np.log(rows[3, 8] / np.delete(rows[3], 8).max()))
    assert end == pytest.approx(np.log(rows[4, END]))


def test_what_is_beyond_the_decoders_reach_is_marked():
    (near, far), _ = force_spans(decoding(0, most_tokens=1)[0], " a b", [(1, 2), (3, 4)])
    assert near is not UNREACHED and far is UNREACHED
