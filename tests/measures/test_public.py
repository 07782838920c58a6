from pathlib import Path

import numpy as np
import pytest
from lattice.small_lattices import lattice_of

import misheard
from misheard import measures

SAMPLES = Path(__file__).parents[1] / "samples/lattices"
# Two paths: "a b c" with three times the likelihood of "x b y".
ARCS = [(0, 1, "a", np.log(3), 0), (1, 3, "b", 0, 0), (3, 5, "c", 0, 0)]
ARCS += [(0, 2, "x", 0, 0), (2, 4, "b", 0, 0), (4, 5, "y", 0, 0)]
TIMES = [0, 1, 1, 2, 2, 3]


@pytest.mark.parametrize("times", [TIMES, None])
def test_context_shuts_out_the_path_that_has_only_the_focus(times):
    lattice, text = lattice_of(ARCS, times), ["a", "b", "c"]
    assert measures.gpp(lattice, text) == pytest.approx([0.75, 1, 0.75])
    assert measures.cc_gpp(lattice, text, context=1) == pytest.approx([0.75] * 3)
    assert measures.gpp(lattice, ["a", "z"], acoustic_weight=2) == pytest.approx([0.9, 0])
    assert not len(measures.cc_gpp(lattice, []))


def test_only_gpp_suffers_from_a_shifted_time():
    lattice, late = lattice_of(ARCS, TIMES), [(1, 2), (2, 3), (3, 4)]
    assert measures.gpp(lattice, ["a", "b", "c"], late)[1] == 0
    assert measures.cc_gpp(lattice, ["a", "b", "c"], late, context=1)[1] == pytest.approx(0.75)


@pytest.mark.parametrize(
    "arguments",
    [
        {"symbols": "a b"},
        {"times": [(0, 1), (1, 2)]},
        {"times": [0, 1]},
        {"times": [(1, 0)]},
        {"times": [(0, None)]},
        {"times": [(0, 1), 2]},
        {"matches": 7},
        {"acoustic_weight": np.nan},
    ],
)
def test_a_wrong_call_is_refused(arguments):
    with pytest.raises(misheard.UsageError):
        measures.cc_gpp(lattice_of(ARCS, TIMES), **{"symbols": ["a"]} | arguments)


def test_one_lattice_is_read_from_a_file(tmp_path):
    assert len(misheard.read_lattice(SAMPLES / "weather.slf")) > 1
    both = tmp_path / "both.ark"
    both.write_text("one\n0 1 a 0,0,1\n1\n\ntwo\n0 1 b 0,0,1\n1\n\n")
    assert measures.gpp(misheard.read_lattice(both, "two"), ["b"]) == pytest.approx([1])
    for arguments, cause in (
        ((both,), "several"),
        ((both, "three"), "no lattice named"),
        ((tmp_path / "absent.slf", "one"), "absent.slf: (?!has no)"),
    ):
        with pytest.raises(misheard.InputError, match=cause):
            misheard.read_lattice(*arguments)
