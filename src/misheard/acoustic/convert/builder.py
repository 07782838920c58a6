"""Write an ONNX graph layer by layer. Activations are (time, channels); there is no batch."""

import shutil
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import onnx
from onnx import TensorProto, helper, numpy_helper

from misheard.acoustic.runtime import Precision
from misheard.records import Floats

_RUNTIME = "com.microsoft"
_ZERO = np.uint8(128)
_LARGEST_WEIGHT = {"int8": 127, "int7": 63}


class Bytes(NamedTuple):
    """The names of a tensor's bytes, and of the step and zero that turn them back into floats."""

    values: str
    step: str
    zero: str


def flat(weight: Floats) -> Floats:
    """A convolution's (out, in, taps) weight as (out, taps * in)."""
    return weight.transpose(0, 2, 1).reshape(len(weight), -1)


class NetworkBuilder:
    """Each method adds nodes and returns the name of their output. `weights` are named as PyTorch does."""

    def __init__(self, weights: Mapping[str, Floats], precision: Precision, scope: str = "") -> None:
        self.weights, self._scope = weights, scope
        self.precision = precision
        self._nodes: list[onnx.NodeProto] = []
        self._constants: list[onnx.TensorProto] = []
        self._inputs: list[onnx.ValueInfoProto] = []
        self._quantised: dict[str, tuple[str, str]] = {}

    def input(self, name: str, shape: Sequence[int | None], *, integers: bool = False) -> str:
        kind = TensorProto.INT64 if integers else TensorProto.FLOAT
        self._inputs.append(helper.make_tensor_value_info(name, kind, shape))
        return name

    def op(self, kind: str, *inputs: Any, domain: str = "", **attributes: Any) -> str:
        """Inputs that are not names become constants."""
        names = [value if isinstance(value, str) else self._constant(value) for value in inputs]
        output = f"{self._scope}{kind}{len(self._nodes)}"
        self._nodes.append(helper.make_node(kind, names, [output], domain=domain, **attributes))
        return output

    def linear(self, x: str, name: str) -> str:
        return self.project(x, self.weights[f"{name}.weight"], self.weights.get(f"{name}.bias"))

    def project(self, x: str, weight: Floats, bias: Floats | None = None) -> str:
        """x times the transpose of `weight`."""
        if self.precision == "float":
            y = self.op("MatMul", x, weight.T)
        else:
            rows, row_steps = self._in_bytes(x)
            y = self.op("Mul", self._integer_product(rows, weight), row_steps)
        return y if bias is None else self.add(y, bias)

    def _in_bytes(self, x: str) -> tuple[str, str]:
        """x in bytes, and each row's step. Loud frames then cost quiet ones nothing, and no row sways another."""
        if x not in self._quantised:
            lowest = self.op("Neg", self.op("ReduceMin", x, [-1]))
            steps = self.op("Mul", self.op("Max", self.op("ReduceMax", x, [-1]), lowest, 1e-9), 1 / 127)
            zeros = self.op("Expand", _ZERO, self.op("Shape", x, end=1))
            rows = self.op("QuantizeLinear", x, self.op("Squeeze", steps, [1]), zeros, axis=0)
            self._quantised[x] = rows, steps
        return self._quantised[x]

    def _integer_product(self, rows: str, weight: Floats) -> str:
        """Bytes times the transpose of `weight`, in their own steps."""
        rounded, step = self._rounded(weight)
        # The weights' zero is the default, but without it ONNX Runtime before 1.30 aborts on x86 without VNNI.
        return self.op("MatMulIntegerToFloat", rows, rounded, 1.0, step, _ZERO, np.int8(0), domain=_RUNTIME)

    def _rounded(self, weight: Floats) -> tuple[np.ndarray, Floats]:
        """The transpose of `weight` in integers, and each column's step."""
        step = np.maximum(np.abs(weight).max(axis=1), 1e-12) / _LARGEST_WEIGHT[self.precision]
        return np.round(weight / step[:, None]).astype(np.int8).T, step

    def all_in_bytes(self, x: str) -> Bytes:
        """x in bytes with one step for all rows, which can therefore be rearranged as bytes."""
        name = f"{self._scope}bytes{len(self._nodes)}"
        parts = Bytes(name, f"{name}_step", f"{name}_zero")
        self._nodes.append(helper.make_node("DynamicQuantizeLinear", [x], parts))
        return parts

    def project_bytes(self, x: Bytes, weight: Floats, bias: Floats) -> str:
        rounded, step = self._rounded(weight)
        inputs = [x.values, rounded, x.step, step, x.zero, np.int8(0), bias]
        return self.op("MatMulIntegerToFloat", *inputs, domain=_RUNTIME)

    def patches(self, x: str, taps: int, *, stride: int = 1, pad: int = 0) -> str:
        """Each run of `taps` rows as one row, which turns a convolution into a product with `flat(weight)`."""
        if pad:
            x = self.op("Pad", x, [pad, 0, pad, 0])
        places = self.op("Squeeze", self.op("Sub", self.op("Shape", x, end=1), [taps - 1]))
        starts = self.op("Unsqueeze", self.op("Range", 0, places, stride), [1])
        return self.op("Flatten", self.op("Gather", x, self.add(starts, list(range(taps)))))

    def joined(self, count: str, width: int, part: Callable[["NetworkBuilder", str], str]) -> str:
        """The rows that `part` gives for each number below `count`. Only one part's working memory is needed."""
        inner = NetworkBuilder(self.weights, self.precision, f"{self._scope}loop{len(self._nodes)}_")
        number, going, earlier = (inner._scope + name for name in ("number", "going", "earlier"))
        rows, goes_on = inner.op("Concat", earlier, part(inner, number), axis=0), inner.op("Identity", going)
        typed = helper.make_tensor_value_info
        inputs = [
            typed(number, TensorProto.INT64, []),
            typed(going, TensorProto.BOOL, []),
            typed(earlier, TensorProto.FLOAT, [None, width]),
        ]
        outputs = [typed(goes_on, TensorProto.BOOL, []), typed(rows, TensorProto.FLOAT, [None, width])]
        body = helper.make_graph(inner._nodes, inner._scope, inputs, outputs, inner._constants)
        return self.op("Loop", count, True, np.zeros((0, width), np.float32), body=body)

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
        # onnx lets only the owner read them, and a store may serve other users.
        for weights in path.parent.glob(f"{path.stem}.weights"):
            shutil.copymode(path, weights)

    def _constant(self, value: Any) -> str:
        array = np.asarray(value)
        if array.dtype == np.float64:
            array = array.astype(np.float32)
        name = f"{self._scope}constant{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(array, name))
        return name
