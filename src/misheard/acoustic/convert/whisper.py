"""Whisper as three graphs: the encoder, its keys and values for the decoder, and the decoder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from misheard.acoustic.convert.builder import NetworkBuilder, flat
from misheard.acoustic.runtime import Precision
from misheard.records import Floats


def convert_whisper(
    weights: Mapping[str, Floats], config: Mapping[str, Any], folder: Path, precision: Precision
) -> None:
    _encoder(NetworkBuilder(weights, precision), config, folder / "encoder.onnx")
    _memory(NetworkBuilder(weights, precision), config, folder / "memory.onnx")
    _decoder(NetworkBuilder(weights, precision), config, folder / "decoder.onnx")


def _encoder(net: NetworkBuilder, config: Mapping[str, Any], path: Path) -> None:
    """mel (2 frames, bands) to each layer's output (frames, width); the last is the encoder's own."""
    weights = net.weights
    x = net.input("mel", [None, config["num_mel_bins"]])
    x = net.op("MatMul", net.patches(x, 3, pad=1), flat(weights["model.encoder.conv1.weight"]).T)
    x = net.patches(net.gelu(net.add(x, weights["model.encoder.conv1.bias"])), 3, stride=2, pad=1)
    x = net.gelu(
        net.project(x, flat(weights["model.encoder.conv2.weight"]), weights["model.encoder.conv2.bias"])
    )
    positions = weights["model.encoder.embed_positions.weight"]
    x = net.add(x, net.op("Slice", positions, [0], net.op("Shape", x, end=1)))
    outputs = []
    for layer in range(config["encoder_layers"]):
        name = f"model.encoder.layers.{layer}"
        normed = net.norm(x, f"{name}.self_attn_layer_norm")
        x = net.add(x, net.self_attention(normed, f"{name}.self_attn", config["encoder_attention_heads"]))
        x = _feed_forward(net, x, name)
        outputs.append(x)
    outputs[-1] = net.norm(x, "model.encoder.layer_norm")
    net.save(path, {f"layer{number}": output for number, output in enumerate(outputs, 1)})


def _memory(net: NetworkBuilder, config: Mapping[str, Any], path: Path) -> None:
    x = net.input("encoded", [None, config["d_model"]])
    outputs: dict[str, str] = {}
    for layer in range(config["decoder_layers"]):
        name = f"model.decoder.layers.{layer}.encoder_attn"
        keys, values = _keys_and_values(net, x, name, config["decoder_attention_heads"])
        outputs |= {f"audio_keys{layer}": keys, f"audio_values{layer}": values}
    net.save(path, outputs)


def _decoder(net: NetworkBuilder, config: Mapping[str, Any], path: Path) -> None:
    """Takes any number of tokens after those whose keys and values it is given, and scores what follows each."""
    heads = config["decoder_attention_heads"]
    size = config["d_model"] // heads
    embeddings = net.weights["model.decoder.embed_tokens.weight"]
    tokens, places = net.input("tokens", [None], integers=True), net.input("places", [None], integers=True)
    mask = net.input("mask", [None, None])
    x = net.op("Cast", net.op("Gather", embeddings.astype(np.float16), tokens), to=1)
    x = net.add(x, net.op("Gather", net.weights["model.decoder.embed_positions.weight"], places))
    outputs: dict[str, str] = {}
    for layer in range(config["decoder_layers"]):
        name = f"model.decoder.layers.{layer}"
        normed = net.norm(x, f"{name}.self_attn_layer_norm")
        keys, values = _keys_and_values(net, normed, f"{name}.self_attn", heads)
        keys = net.op("Concat", net.input(f"keys{layer}", [heads, size, None]), keys, axis=2)
        values = net.op("Concat", net.input(f"values{layer}", [heads, None, size]), values, axis=1)
        outputs |= {f"new_keys{layer}": keys, f"new_values{layer}": values}
        x = net.add(x, _attend(net, normed, (keys, values), f"{name}.self_attn", heads, mask))
        keys = net.input(f"audio_keys{layer}", [heads, size, None])
        values = net.input(f"audio_values{layer}", [heads, None, size])
        normed = net.norm(x, f"{name}.encoder_attn_layer_norm")
        x = net.add(x, _attend(net, normed, (keys, values), f"{name}.encoder_attn", heads))
        x = _feed_forward(net, x, name)
    scored = net.op("Slice", x, net.input("first_scored", [1], integers=True), net.op("Shape", x, end=1))
    logits = net.project(net.norm(scored, "model.decoder.layer_norm"), embeddings)
    net.save(path, {"logits": logits} | outputs)


def _feed_forward(net: NetworkBuilder, x: str, name: str) -> str:
    hidden = net.gelu(net.linear(net.norm(x, f"{name}.final_layer_norm"), f"{name}.fc1"))
    return net.add(x, net.linear(hidden, f"{name}.fc2"))


def _by_head(net: NetworkBuilder, x: str, heads: int, order: list[int]) -> str:
    return net.op("Transpose", net.op("Reshape", x, [0, heads, -1]), perm=order)


def _keys_and_values(net: NetworkBuilder, x: str, name: str, heads: int) -> tuple[str, str]:
    """Keys are (heads, size, time) and values (heads, time, size), ready to multiply."""
    keys, values = net.linear(x, f"{name}.k_proj"), net.linear(x, f"{name}.v_proj")
    return _by_head(net, keys, heads, [1, 2, 0]), _by_head(net, values, heads, [1, 0, 2])


def _attend(
    net: NetworkBuilder, x: str, memory: tuple[str, str], name: str, heads: int, mask: str | None = None
) -> str:
    keys, values = memory
    size = len(net.weights[f"{name}.q_proj.bias"]) // heads
    queries = _by_head(net, net.op("Mul", net.linear(x, f"{name}.q_proj"), size**-0.5), heads, [1, 0, 2])
    scores = net.op("MatMul", queries, keys)
    mixed = net.op("MatMul", net.op("Softmax", net.add(scores, mask) if mask else scores), values)
    return net.linear(net.op("Flatten", net.op("Transpose", mixed, perm=[1, 0, 2])), f"{name}.out_proj")
