import numpy as np
import pytest
from lattice.small_lattices import lattice_of

from misheard.errors import InputError
from misheard.measures.hybrid import lattice_density

ARCS = [(0, 1, "a"), (0, 2, "a"), (0, 1, "b"), (0, 3, "c"), (1, 3, "d"), (2, 3, "d"), (1, 3, "<sil>")]


def test_it_averages_the_distinct_hypotheses_over_each_span():
    lattice = lattice_of([(*arc, 0, 0) for arc in ARCS], [0, 1, 1, 4])
    spans = np.array([[0, 1], [1, 4], [0, 4], [2, 2], [7, 8]], float)
    assert lattice_density(lattice, spans) == pytest.approx([3, 2, 2.25, 2, 1])


def test_it_needs_times():
    with pytest.raises(InputError, match="no times"):
        lattice_density(lattice_of([(*arc, 0, 0) for arc in ARCS]), np.array([[0.0, 1.0]]))
