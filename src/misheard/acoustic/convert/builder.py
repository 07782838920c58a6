"""Write an ONNX graph layer by layer. Activations are (time, channels); there is no batch."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from misheard.records import Floats

_RUNTIME = "com.microsoft"


def flat(weight: Floats) -> Floats:
    """A convolution's (out, in, taps) weight as (out, taps * in)."""
    return weight.transpose(0, 2, 1).reshape(len(weight), -1)


class NetworkBuilder:
    """Each method adds nodes and returns the name of their output. `weights` are named as PyTorch does."""

    def __init__(self, weights: Mapping[str, Floats]) -> None:
        self.weights = weights
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []
        self._inputs: list[onnx.ValueInfoProto] = []

    def input(self, name: str, shape: Sequence[int | None], *, integers: bool = False) -> str:
        kind = TensorProto.INT64 if integers else TensorProto.FLOAT
        self._inputs.append(helper.make_tensor_value_info(name, kind, shape))
        return name

    def op(self, kind: str, *inputs: Any, domain: str = "", **attributes: Any) -> str:
        """Inputs that are not names become constants."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        output = f"{kind}{len(self._nodes)}"
        self._nodes.append(helper.make_node(kind, names, [output], domain=domain, **attributes))
        return output

    def linear(self, x: str, name: str) -> str:
        return self.project(x, self.weights[f"{name}.weight"], self.weights.get(f"{name}.bias"))

    def project(self, x: str, weight: Floats, bias: Floats | None = None) -> str:
        """x times the transpose of `weight`, in int8."""
        # The runtime has one scale for a whole input. Scaling each row first stops loud frames using it up.
        lowest = self.op("Neg", self.op("ReduceMin", x, [-1]))
        size = self.op("Max", self.op("ReduceMax", x, [-1]), lowest, 1e-9)
        step = np.maximum(np.abs(weight).max(axis=1), 1e-12) / 127
        rounded = np.round(weight / step[:, None]).astype(np.int8).T
        y = self.op("DynamicQuantizeMatMul", self.op("Div", x, size), rounded, step, domain=_RUNTIME)
        y = self.op("Mul", y, size)
        return y if bias is None else self.add(y, bias)

    def patches(self, x: str, taps: int, *, stride: int = 1, pad: int = 0) -> str:
        """Each run of `taps` rows as one row, which turns a convolution into a product with `flat(weight)`."""
        if pad:
            x = self.op("Pad", x, [pad, 0, pad, 0])
        places = self.op("Squeeze", self.op("Sub", self.op("Shape", x, end=1), [taps - 1]))
        starts = self.op("Unsqueeze", self.op("Range", 0, places, stride), [1])
        return self.op("Flatten", self.op("Gather", x, self.add(starts, list(range(taps)))))

    def norm(self, x: str, name: str) -> str:
        return self.op("LayerNormalization", x, self.weights[f"{name}.weight"], self.weights[f"{name}.bias"])

    def gelu(self, x: str) -> str:
        return self.op("Gelu", x)

    def add(self, x: str, y: Any) -> str:
        return self.op("Add", x, y)

    def self_attention(self, x: str, name: str, heads: int) -> str:
        parts = [self.op("Unsqueeze", self.linear(x, f"{name}.{part}_proj"), [0]) for part in "qkv"]
        mixed = self.op("MultiHeadAttention", *parts, domain=_RUNTIME, num_heads=heads)
        return self.linear(self.op("Squeeze", mixed, [0]), f"{name}.out_proj")

    def save(self, path: Path, outputs: Mapping[str, str]) -> None:
        self._nodes += [helper.make_node("Identity", [node], [name]) for name, node in outputs.items()]
        results = [helper.make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs]
        graph = helper.make_graph(self._nodes, path.stem, self._inputs, results, self._constants)
        opsets = [helper.make_opsetid("", 20), helper.make_opsetid(_RUNTIME, 1)]
        model = helper.make_model(graph, opset_imports=opsets, ir_version=9)
        # Weights beside the graph are mapped, not parsed, which halves the time and memory of loading.
        onnx.save(model, path, save_as_external_data=True, location=f"{path.stem}.weights")

    def _constant(self, value: Any) -> str:
        array = np.asarray(value)
        if array.dtype == np.float64:
            array = array.astype(np.float32)
        name = f"constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(array, name))
        return name
