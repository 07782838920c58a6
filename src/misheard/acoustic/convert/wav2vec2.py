"""A wav2vec2 CTC model as one graph, from samples to a score for each letter."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from misheard.acoustic.convert.builder import NetworkBuilder, flat
from misheard.acoustic.runtime import Precision
from misheard.records import Floats

_CONVOLUTION = "wav2vec2.feature_extractor.conv_layers"
_STRETCH_FRAMES = 25


def convert_wav2vec2(
    weights: Mapping[str, Floats], config: Mapping[str, Any], folder: Path, precision: Precision
) -> None:
    net = NetworkBuilder(weights, precision)
    x = _front_end(net, net.input("samples", [None, 1]), config)
    x = net.norm(x, "wav2vec2.feature_projection.layer_norm")
    x = net.linear(x, "wav2vec2.feature_projection.projection")
    x = net.add(x, _positions(net, x, config))
    norm_first = config.get("do_stable_layer_norm", False)
    if not norm_first:
        x = net.norm(x, "wav2vec2.encoder.layer_norm")
    for layer in range(config["num_hidden_layers"]):
        x = _layer(net, x, f"wav2vec2.encoder.layers.{layer}", config["num_attention_heads"], norm_first)
    if norm_first:
        x = net.norm(x, "wav2vec2.encoder.layer_norm")
    logits = net.add(net.op("MatMul", x, weights["lm_head.weight"].T), weights["lm_head.bias"])
    net.save(folder / "letters.onnx", {"log_probs": net.op("LogSoftmax", logits)})


def _front_end(net: NetworkBuilder, x: str, config: Mapping[str, Any]) -> str:
    """It goes a stretch at a time, because its first layers take 20 MB for each second."""
    shapes = list(zip(config["conv_kernel"], config["conv_stride"], strict=True))
    norms_each_frame = config.get("feat_extract_norm") == "layer"
    first = flat(net.weights[f"{_CONVOLUTION}.0.conv.weight"])
    patches = net.patches(x, shapes[0][0], stride=shapes[0][1])
    scaled: Floats | str
    if norms_each_frame:
        scaled, shift = first.T, net.weights.get(f"{_CONVOLUTION}.0.conv.bias", 0.0)
    else:
        patches, scaled = _normed_over_time(net, patches, first, f"{_CONVOLUTION}.0.layer_norm")
        shift = net.weights[f"{_CONVOLUTION}.0.layer_norm.bias"]
    span, hop = 1, 1  # of a frame, in patches
    for taps, stride in shapes[1:]:
        span, hop = span + (taps - 1) * hop, hop * stride
    step = _STRETCH_FRAMES * hop

    def stretch(net: NetworkBuilder, number: str) -> str:
        start = net.op("Mul", number, [step])
        x = net.op("Slice", patches, start, net.add(start, [step - hop + span]), [0])
        for layer, (taps, stride) in enumerate(shapes):
            name = f"{_CONVOLUTION}.{layer}"
            if layer:
                weight, bias = flat(net.weights[f"{name}.conv.weight"]), net.weights.get(f"{name}.conv.bias")
                x = net.project(net.patches(x, taps, stride=stride), weight, bias)
            else:
                x = net.add(net.op("MatMul", x, scaled), shift)
            x = net.gelu(net.norm(x, f"{name}.layer_norm") if norms_each_frame else x)
        return x

    count = net.op("Div", net.add(net.op("Squeeze", net.op("Shape", patches, end=1)), step - span), step)
    return net.joined(count, config["conv_dim"][-1], stretch)


def _normed_over_time(net: NetworkBuilder, x: str, weight: Floats, name: str) -> tuple[str, str]:
    """Two factors of the normed product. That is too large to hold, so its variance is worked out from x's."""
    centred = net.op("Sub", x, net.op("ReduceMean", x, [0]))
    count = net.op("Cast", net.op("Shape", x, end=1), to=1)
    covariance = net.op("Div", net.op("MatMul", net.op("Transpose", centred), centred), count)
    variance = net.op("ReduceSum", net.op("Mul", net.op("MatMul", covariance, weight.T), weight.T), [0])
    gain = net.op(
        "Div", net.weights[f"{name}.weight"], net.op("Sqrt", net.add(net.op("Abs", variance), 1e-5))
    )
    return centred, net.op("Mul", weight.T, gain)


def _positions(net: NetworkBuilder, x: str, config: Mapping[str, Any]) -> str:
    name = "wav2vec2.encoder.pos_conv_embed.conv"
    parts = ("weight_g", "weight_v")
    if f"{name}.weight_g" not in net.weights:
        parts = ("parametrizations.weight.original0", "parametrizations.weight.original1")
    length, direction = (net.weights[f"{name}.{part}"] for part in parts)
    weight = length * direction / np.sqrt(np.square(direction).sum(axis=(0, 1), keepdims=True))
    taps, groups = weight.shape[2], config["num_conv_pos_embedding_groups"]
    if net.precision == "int7":  # eight bits keep the floats that stored calibrations were fitted on
        return net.gelu(_convolve_groups_in_bytes(net, x, weight, net.weights[f"{name}.bias"], groups))
    mixed = net.op(
        "Conv",
        net.op("Unsqueeze", net.op("Transpose", x), [0]),
        weight,
        net.weights[f"{name}.bias"],
        group=groups,
        pads=[taps // 2, (taps - 1) // 2],
    )
    return net.gelu(net.op("Transpose", net.op("Squeeze", mixed, [0])))


def _convolve_groups_in_bytes(net: NetworkBuilder, x: str, weight: Floats, bias: Floats, groups: int) -> str:
    _, width, taps = weight.shape
    x = net.op("Pad", x, [taps // 2, 0, (taps - 1) // 2, 0])
    outputs = []
    for start in range(0, groups * width, width):
        own = slice(start, start + width)
        rows = net.all_in_bytes(net.op("Slice", x, [own.start], [own.stop], [1]))
        rows = rows._replace(values=net.patches(rows.values, taps))
        outputs.append(net.project_bytes(rows, flat(weight[own]), bias[own]))
    return net.op("Concat", *outputs, axis=1)


def _layer(net: NetworkBuilder, x: str, name: str, heads: int, norm_first: bool) -> str:
    def attend(x: str) -> str:
        return net.self_attention(x, f"{name}.attention", heads)

    def feed_forward(x: str) -> str:
        hidden = net.gelu(net.linear(x, f"{name}.feed_forward.intermediate_dense"))
        return net.linear(hidden, f"{name}.feed_forward.output_dense")

    for block, norm in ((attend, f"{name}.layer_norm"), (feed_forward, f"{name}.final_layer_norm")):
        x = net.add(x, block(net.norm(x, norm))) if norm_first else net.norm(net.add(x, block(x)), norm)
    return x
