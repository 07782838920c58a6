import zipfile

import numpy as np
import pytest

from misheard import InputError, make_posteriorgram, read_posteriorgram

GOOD = {
    "posteriors": [[0.2, 0.8], [0.5, 0.5]],
    "labels": ["A", "sil"],
    "frame_seconds": 0.01,
    "priors": [1, 3],
}


@pytest.mark.parametrize("form", [np.asarray, np.log])
def test_probabilities_and_their_logs_read_alike(tmp_path, form):
    np.savez(tmp_path / "a.npz", **GOOD | {"posteriors": form(GOOD["posteriors"])})
    found = read_posteriorgram(tmp_path / "a.npz")
    assert (found.labels, found.silence, found.frame_seconds, found.ctc) == (("A", "sil"), 1, 0.01, False)
    np.testing.assert_allclose(np.exp(found.scaled_likelihoods()[0]), [0.2 / 0.25, 0.8 / 0.75], rtol=1e-5)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"posteriors": [[2.0, -1.0]]}, "softmax"),
        ({"posteriors": [[np.nan, 1.0]]}, "softmax"),
        ({"posteriors": [[0.2, 0.3, 0.5]]}, "shape"),
        ({"labels": ["A", "B"]}, "silence"),
        ({"labels": np.array(["A", "sil"], object)}, "plain arrays"),
        ({"frame_seconds": 20}, "in seconds"),
        ({"priors": [0, 1]}, "priors"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(tmp_path, change, cause):
    np.savez(tmp_path / "a.npz", **GOOD | change)
    with pytest.raises(InputError, match=rf"a\.npz: .*{cause}"):
        read_posteriorgram(tmp_path / "a.npz")


@pytest.mark.parametrize(
    ("old", "new"),
    [(b"}", b"("), (b"\x93NUMPY", b"no array"), (b"A\0\0\0", b"A\0\0\x7f")],
)
def test_a_damaged_array_is_refused(tmp_path, old, new):
    np.savez(tmp_path / "good.npz", **GOOD)
    with zipfile.ZipFile(tmp_path / "good.npz") as good, zipfile.ZipFile(tmp_path / "a.npz", "w") as damaged:
        for name in good.namelist():
            damaged.writestr(name, good.read(name).replace(old, new))
    with pytest.raises(InputError, match=r"a\.npz: is not a posteriorgram"):
        read_posteriorgram(tmp_path / "a.npz")


def test_a_blank_means_ctc():
    assert make_posteriorgram([[0.5, 0.5]], ["<pad>", "A"]).ctc
