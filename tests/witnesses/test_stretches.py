import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from misheard.witnesses.stretches import stretches_around


@st.composite
def texts(draw):
    """The frame at which each gap and word starts, and some of those items."""
    count = 2 * draw(st.integers(0, 25)) + 1
    lengths = draw(st.lists(st.integers(0, 40), min_size=count, max_size=count))
    return np.cumsum([0, *lengths]), draw(st.sets(st.integers(0, count - 1), max_size=4))


@given(texts())
def test_each_unsure_item_is_heard_with_its_context_and_no_word_is_cut(text):
    edges, items = text
    count, stretches = len(edges) - 1, stretches_around(items, edges)
    assert bool(stretches) == bool(items)
    assert np.all(np.diff(np.ravel(stretches)) > 0)
    for first, stop in stretches:
        assert (first == 0 or first % 2 == 1) and (stop == count or stop % 2 == 0)
    for item in items:
        ((first, stop),) = [one for one in stretches if one[0] <= item < one[1]]
        assert first == 0 or edges[item] - edges[first] >= 30
        assert stop == count or edges[stop] - edges[item + 1] >= 30


def test_the_rest_of_a_clip_is_passed_over_unless_little_is_left():
    edges = np.cumsum([0, *[0, 20] * 20, 0])
    assert stretches_around([21], edges) == ((17, 26),)
    assert stretches_around([5, 15, 25, 35], edges) == ((0, 41),)
