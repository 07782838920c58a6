from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic import clear_posteriorgram

from misheard.search.long_audio import cut, longest_chain, place

LABELS = list(range(20))


def rises(pairs):
    return all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(pairs))


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), max_size=8))
def test_the_chain_is_the_longest_that_rises(pairs):
    longest = max(n for n in range(len(pairs) + 1) if any(map(rises, combinations(sorted(pairs), n))))
    chain = longest_chain(pairs)
    assert len(chain) == longest and rises(chain) and set(chain) <= set(pairs)


def random_words(count, seed):
    rng = np.random.default_rng(seed)
    return [tuple(rng.permutation(LABELS[1:])[:4].tolist()) for _ in range(count)]


def said(words):
    """Fifteen frames a word, of which the last three are a pause."""
    return clear_posteriorgram([label for word in words for label in (*word, 0) for _ in range(3)], LABELS)


def typed(words):
    return [[[[word]]] for word in words]


@pytest.mark.parametrize(
    "words", [random_words(1500, 0), random_words(10, 0) * 150], ids=["varied", "repeated"]
)
def test_times_are_as_exact_at_the_end_as_at_the_start(words):
    assert [placed.start for placed in place(said(words), typed(words))] == list(range(0, 15 * 1500, 15))


def test_a_long_intro_and_an_unsaid_passage_do_not_move_the_rest():
    intro, first, unsaid, last = (
        random_words(count, seed) for seed, count in enumerate((700, 200, 600, 200))
    )
    heard, text = said(intro + first + last), typed(first + unsaid + last)
    starts = [placed and placed.start // 15 for placed in place(heard, text)]
    assert starts == [*range(700, 900), *[None] * 600, *range(900, 1100)]
    pieces = cut(heard, text)
    assert [index for piece in pieces for index in piece.tokens] == [*range(200), *range(800, 1000)]
    assert all(piece.end - piece.start <= 800 and piece.end % 15 in (12, 13, 14, 0) for piece in pieces)


def test_a_tried_cut_stands_in_a_pause_and_is_moved_out_of_speech():
    words = random_words(200, 0)
    pauses = [label for word in words for label in (*word, 0, 0, 0, 0, 0, 0) for _ in range(3)]
    heard, in_pauses = clear_posteriorgram(pauses, LABELS), list(range(501, 6000, 480))
    for text in (typed(words), []):
        assert [piece.end for piece in cut(heard, text, tried=in_pauses)] == [*in_pauses, 6000]
        # One falls inside a word, and one at its very start.
        tried = [at + {4: -15, 8: 9}.get(number, 0) for number, at in enumerate(in_pauses)]
        ends = [piece.end for piece in cut(heard, text, tried=tried)]
        assert set(tried) - set(ends) == {tried[4], tried[8]} and all(end % 30 >= 12 for end in ends[:-1])
