"""wav2vec2's convolutions go a stretch at a time, and must give what they would on the whole clip."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from misheard.acoustic.convert.builder import NetworkBuilder
from misheard.acoustic.convert.wav2vec2 import _CONVOLUTION, _front_end
from misheard.acoustic.runtime import Runtime

TAPS, STRIDES, WIDTH = (10, 3, 3, 3, 3, 2, 2), (5, 2, 2, 2, 2, 2, 2), 6


def whole(x, weights, norm):
    for layer, (taps, stride) in enumerate(zip(TAPS, STRIDES, strict=True)):
        own = f"{_CONVOLUTION}.{layer}"
        patches = sliding_window_view(x, taps, axis=0)[::stride]
        x = np.einsum("fit,oit->fo", patches, weights[f"{own}.conv.weight"])
        if norm == "layer" or not layer:
            over = {"axis": int(norm == "layer"), "keepdims": True}
            x = (x - x.mean(**over)) / np.sqrt(x.var(**over) + 1e-5)
            x = x * weights[f"{own}.layer_norm.weight"] + weights[f"{own}.layer_norm.bias"]
        x = x * ndtr(x)
    return x


@pytest.mark.parametrize("norm", ["group", "layer"])
def test_stretches_join_without_a_seam(tmp_path, norm):
    rng, weights = np.random.default_rng(0), {}
    for layer, taps in enumerate(TAPS):
        shapes = {
            "conv.weight": (WIDTH, WIDTH if layer else 1, taps),
            "layer_norm.weight": WIDTH,
            "layer_norm.bias": WIDTH,
        }
        for name, shape in shapes.items():
            weights[f"{_CONVOLUTION}.{layer}.{name}"] = rng.normal(0, 0.4, shape).astype(np.float32)
    config = {"conv_kernel": TAPS, "conv_stride": STRIDES, "conv_dim": [WIDTH], "feat_extract_norm": norm}
    net = NetworkBuilder(weights, "float")
    net.save(tmp_path / "net.onnx", {"y": _front_end(net, net.input("x", [None, 1]), config)})
    session = Runtime(1).session(tmp_path / "net.onnx", "float")
    for samples in (400, 8079, 8080, 8399, 8400, 16080, 20000):
        x = rng.normal(size=(samples, 1)).astype(np.float32)
        assert session.run(None, {"x": x})[0] == pytest.approx(whole(x, weights, norm), abs=2e-3)
