import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lattice.small_lattices import (
    all_paths,
    chain,
    lattice_of,
    lattices,
    path_probabilities,
    spoken_arcs,
)

from misheard.errors import InputError, UsageError
from misheard.lattice.lattice import Weights
from misheard.lattice.oracle import labels_of
from misheard.measures import context_constrained
from misheard.measures.context_constrained import ContextPosteriors, Setting, TimedText

WEIGHTS = Weights(0.7, 0.4, -0.2)


def context_posteriors(lattice, *arguments):
    return ContextPosteriors(lattice, WEIGHTS).of(*arguments)


def timed(lattice, symbols, edges=None):
    edges = np.arange(len(symbols) + 1.0) if edges is None else np.array(edges, float)
    return TimedText(labels_of(lattice, symbols), np.column_stack([edges[:-1], edges[1:]]))


def by_listing(lattice, text, setting, focus, after):
    first, last = max(focus - setting.context, 0), min(after + setting.context, len(text.labels))
    left, right = focus - first, last - after
    needed = math.ceil(setting.matches * (left + right) / (2 * setting.context or 1))
    opens, closes = text.spans[first, 0], text.spans[last - 1, 1]
    times, total = lattice.times, 0.0
    for path, probability in zip(all_paths(lattice), path_probabilities(lattice, WEIGHTS), strict=True):
        heard = [(None, times[0], times[0])] * left
        for arc in spoken_arcs(lattice, path):
            heard.append((lattice.labels[arc], times[lattice.sources[arc]], times[lattice.targets[arc]]))
        heard += [(None, times[-1], times[-1])] * right
        for start in range(len(heard) - (last - first) + 1):
            run = heard[start : start + last - first]
            same = [item[0] == label for item, label in zip(run, text.labels[first:last], strict=True)]
            centre = same[left : len(same) - right]
            if (
                all(centre)
                and sum(same) - len(centre) >= needed
                and run[0][1] < closes
                and run[-1][2] > opens
            ):
                total += probability
                break
    return total


@settings(max_examples=400)
@given(lattices, st.text("abcaabz", min_size=1, max_size=8), st.integers(0, 3), st.integers(1, 3), st.data())
def test_it_equals_listing_every_path(lattice, symbols, context, width, data):
    setting = Setting(context, data.draw(st.integers(0, 2 * context)))
    text = timed(lattice, symbols, data.draw(st.integers(-2, 6)) + np.arange(len(symbols) + 1))
    foci = np.array([(first, min(first + width, len(symbols))) for first in range(len(symbols))])
    expected = [by_listing(lattice, text, setting, *focus) for focus in foci]
    assert context_posteriors(lattice, text, setting, foci) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("pattern", "path", "value"),
    [("1234567", "1634987", 1), ("1234567", "1324586", 0), ("1234587", "1324586", 1)],
)
def test_the_papers_examples(pattern, path, value):
    lattice = chain(path)
    assert context_posteriors(lattice, timed(lattice, pattern), Setting(3, 3))[3] == value


def test_a_path_that_matches_twice_counts_once():
    arcs = [(0, 1, "a", 0, 0), (1, 2, "a", 0, 0), (0, 2, "b", 0, 0)]
    lattice = lattice_of(arcs, [0, 1, 2])
    assert ContextPosteriors(lattice).of(timed(lattice, "a", [0, 2]), Setting()) == pytest.approx([0.5])


def test_pauses_do_not_break_the_context():
    lattice = chain(["a", "<sil>", "b", "", "c"])
    assert context_posteriors(lattice, timed(lattice, "abc"), Setting(1, 2)).tolist() == [1, 1, 1]


def test_context_survives_wrong_times_where_plain_gpp_fails():
    lattice = chain("abcdefgh")
    late = timed(lattice, "abcdefgh", np.arange(9) + 1.5)
    assert context_posteriors(lattice, late, Setting()).max() == 0
    assert context_posteriors(lattice, late, Setting(3, 3)).min() == 1


def test_a_symbol_of_no_duration_overlaps_what_is_around_it():
    lattice = chain("ab")
    assert context_posteriors(lattice, timed(lattice, "aab", [0, 1, 1, 2]), Setting()).tolist() == [1, 1, 1]


def test_it_takes_more_room_when_it_must_and_then_refuses(monkeypatch):
    lattice = lattice_of([(node, node + 1, s, 0, 0) for node in range(9) for s in "abc"], range(10))
    arguments = (lattice, timed(lattice, "abcabca"), Setting(3, 3))
    expected = context_posteriors(*arguments)
    monkeypatch.setattr(context_constrained, "_ROOM", ((4, 64), (256, 260), (1024, 1 << 16)))
    assert context_posteriors(*arguments) == pytest.approx(expected)
    monkeypatch.setattr(context_constrained, "_ROOM", ((4, 64),))
    with pytest.raises(InputError, match="too dense"):
        context_posteriors(*arguments)


@pytest.mark.parametrize(("context", "matches"), [(2, 5), (0, 1), (-1, 0), (7, 3), (3, -1)])
def test_impossible_settings(context, matches):
    with pytest.raises(UsageError):
        Setting(context, matches)
