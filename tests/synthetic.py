"""Small made-up inputs: graphs, posteriorgrams, and recordings by a synthetic voice."""

import json
import wave
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from misheard.audio.decode import load_audio
from misheard.records import Posteriorgram
from misheard.search.graph import NULL, GraphBuilder

SPEECH = Path(__file__).parent / "speech"
STORY = "The old man walked slowly along the river, and his dog followed close behind him."


def spoken(name):
    return load_audio(SPEECH / f"{name}.opus")[:]


def silence(seconds):
    return np.zeros(int(seconds * 16000), np.float32)


def write_wav(path, samples, rate=16000):
    """`samples` is (frames,) or (frames, channels)."""
    with wave.open(str(path), "wb") as file:
        file.setparams((samples.shape[1] if samples.ndim == 2 else 1, 2, rate, 0, "NONE", ""))
        file.writeframes((np.clip(samples, -1, 1) * 32767).astype("<i2").tobytes())
    return path


def write_manifest(path, rows):
    lines = (row if isinstance(row, str) else json.dumps(row, default=str) for row in rows)
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def clear_posteriorgram(frames, labels, ctc=False):
    """Nearly sure of each of `frames`, which are labels; the first label is silence."""
    probabilities = np.full((len(frames), len(labels)), 1e-5)
    probabilities[np.arange(len(frames)), [labels.index(frame) for frame in frames]] = 1
    log_probs = np.log(probabilities / probabilities.sum(axis=1, keepdims=True))
    return Posteriorgram(log_probs.astype(np.float32), tuple(labels), ctc=ctc)


@st.composite
def graphs_and_scores(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    labels = [NULL, *rng.integers(-1, 3, draw(st.integers(1, 4))).tolist(), NULL]
    builder = GraphBuilder()
    for label in labels:
        builder.state(label)
    for source, target in np.ndindex(len(labels), len(labels)):
        takes_no_frame_back = labels[source] == labels[target] == NULL and target <= source
        if rng.random() < 0.5 and not takes_no_frame_back:
            builder.arc(source, target, -rng.random())
    scores = rng.normal(size=(draw(st.integers(1, 4)), 3)).astype(np.float32)
    return builder.build(0, len(labels) - 1), scores


def every_path(graph, scores):
    """Each path's states, null ones too, and its score."""

    def onward(states, frame, score):
        if states[-1] == graph.final and frame == len(scores):
            yield states, score
        for arc in np.flatnonzero(graph.sources == states[-1]):
            target, total = int(graph.targets[arc]), score + float(graph.weights[arc])
            if graph.labels[target] == NULL:
                yield from onward([*states, target], frame, total)
            elif frame < len(scores):
                yield from onward(
                    [*states, target], frame + 1, total + float(scores[frame, graph.labels[target]])
                )

    return list(onward([graph.start], 0, 0.0))
