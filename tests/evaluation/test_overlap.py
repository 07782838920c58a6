import pytest
from hypothesis import given
from hypothesis import strategies as st

from misheard.evaluation.overlap import wrong_by_overlap


@pytest.mark.parametrize(
    ("item", "wrong"),
    [
        (("go", 0.1, 0.5), False),
        (("go", 0.3, 0.7), False),
        (("go", 0.31, 0.7), True),
        (("go", 0.2, 0.3), True),
        (("go", 0.0, 2.0), True),
        (("no", 0.1, 0.5), True),
        (("go", None, None), True),
    ],
)
def test_half_of_each_must_overlap(item, wrong):
    assert wrong_by_overlap([item], [("go", 0.1, 0.5)]) == [wrong]


def test_a_reference_word_vouches_once():
    assert wrong_by_overlap([("no", 0, 1), ("no", 1, 2)], [("no", 0, 2)]) == [False, True]


SPANS = st.tuples(st.sampled_from("ab"), st.integers(0, 12), st.integers(1, 8)).map(
    lambda s: (s[0], s[1], s[1] + s[2])
)


@given(SPANS, st.lists(SPANS, max_size=8))
def test_against_counting_shared_frames(item, reference):
    frames = set(range(*item[1:]))
    right = any(
        label == item[0] and 2 * len(frames & set(range(start, end))) >= max(len(frames), end - start)
        for label, start, end in reference
    )
    assert wrong_by_overlap([item], reference) == [not right]
