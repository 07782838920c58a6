"""The phone network as a graph. `training.network` defines the same layers for PyTorch."""

from collections.abc import Mapping
from itertools import count, takewhile
from pathlib import Path

from misheard.acoustic.convert.builder import NetworkBuilder, flat
from misheard.acoustic.runtime import Precision
from misheard.records import Floats

FEATURE_LIMIT = 6.0
"""Standard deviations. A few of the encoder's channels are now and then enormous."""


def convert_phone_network(weights: Mapping[str, Floats], folder: Path, precision: Precision) -> None:
    net = NetworkBuilder(weights, precision)
    x = net.input("features", [None, len(weights["mean"])])
    x = net.op("Div", net.op("Sub", x, weights["mean"]), weights["spread"])
    x = net.linear(net.op("Clip", x, -FEATURE_LIMIT, FEATURE_LIMIT), "entry")
    for block in takewhile(lambda block: f"convolutions.{block}.weight" in weights, count()):
        weight, bias = weights[f"convolutions.{block}.weight"], weights[f"convolutions.{block}.bias"]
        taps = weight.shape[2]
        patches = net.patches(net.norm(x, f"norms.{block}"), taps, pad=taps // 2)
        x = net.add(x, net.gelu(net.project(patches, flat(weight), bias)))
    logits = net.linear(net.norm(x, "exit_norm"), "exit")
    net.save(folder / "phones.onnx", {"log_probs": net.op("LogSoftmax", logits)})
