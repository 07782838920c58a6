"""A phone network like those of the papers: one hidden layer over nine frames of 39 spectral features.

Ours sits on Whisper's encoder, which hears the whole clip. This one hears 90 ms, or 170 ms with its differences.
It is trained on first use, on a part of the training set that our network aligns, and kept in WORK.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import rows, stored
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import dct
from scipy.special import log_softmax

import misheard
from misheard.acoustic.clip import Clip
from misheard.audio.decode import load_audio
from misheard.audio.spectrum import FRAME_SAMPLES, log_mel
from misheard.records import Floats, Posteriorgram, Segment
from misheard.search.align import force
from misheard.search.text_graph import frame_scores
from misheard.search.units import Speller
from misheard.text.tokens import tokenize

EVERY = 10  # of the transcribed clips, which leaves 14 minutes
HIDDEN, EPOCHS, WINDOW = 400, 6, 9


def features(clip: Clip) -> Floats:
    """Two rows for each of our frames: 13 cepstra and their two differences, standardised over the clip."""
    samples = np.pad(clip.samples, (0, -len(clip.samples) % FRAME_SAMPLES))
    parts = [dct(log_mel(samples, 24), norm="ortho")[:, :13]]
    for _ in range(2):
        parts.append(_windows(parts[-1], 5) @ np.arange(-2, 3))
    frames = np.hstack(parts)
    standard = (frames - frames.mean(axis=0)) / (frames.std(axis=0) + 1e-6)
    return _windows(standard, WINDOW).reshape(len(frames), -1).astype(np.float32)


def _windows(frames: np.ndarray, size: int) -> np.ndarray:
    return sliding_window_view(np.pad(frames, ((size // 2,) * 2, (0, 0)), "edge"), size, axis=0)


def aligned(model: misheard.Model, heard: Posteriorgram, text: str) -> list[tuple[str, list[Segment]]]:
    """Each word of a true text with its phones. Empty if they do not fit."""
    speller, tokens = Speller(heard.labels, model.lexicon), [one for one in tokenize(text) if one.readings]
    found = force(heard, list(map(speller.choices, tokens)), frame_scores(heard, None, -12.0))
    placed = found.tokens if found else ()
    return [(token.text, list(one.segments)) for token, one in zip(tokens, placed, strict=False) if one]


def frame_labels(words: list[tuple[str, list[Segment]]], frames: int) -> np.ndarray:
    labels = np.zeros(frames, int)
    for segment in (segment for _, segments in words for segment in segments):
        labels[segment.start : segment.end] = segment.label
    return labels


def trained(data: Path, model: misheard.Model) -> dict[str, np.ndarray]:
    from sklearn.neural_network import MLPClassifier

    inputs, targets = [], []
    for row in rows(data / "train/transcribed.jsonl")[::EVERY]:
        clip = Clip(load_audio(row["audio_filepath"]))
        if words := aligned(model, model.networks.phones.posteriorgram(clip), row["text"]):
            inputs.append(features(clip))
            targets.append(frame_labels(words, clip.frames).repeat(2))
    x, y = np.concatenate(inputs), np.concatenate(targets)
    network = MLPClassifier((HIDDEN,), alpha=0.05, batch_size=512, random_state=0)
    classes = np.arange(len(model.networks.phones.labels))
    for _ in range(EPOCHS):
        network.partial_fit(x, y, classes=classes)
    counts = np.bincount(y, minlength=len(classes)) + 1
    arrays = *network.coefs_, *network.intercepts_, np.log(counts / counts.sum()).astype(np.float32)
    return dict(zip(("entry", "exit", "entry_bias", "exit_bias", "log_priors"), arrays, strict=True))


@dataclass(frozen=True)
class ShortWindow:
    weights: dict[str, np.ndarray]
    labels: tuple[str, ...]

    @classmethod
    def kept_in(cls, data: Path, work: Path, model: misheard.Model) -> "ShortWindow":
        weights = stored(work / "short-window.npz", lambda: trained(data, model))
        return cls(weights, model.networks.phones.labels)

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        own = self.weights
        hidden = np.maximum(features(clip) @ own["entry"] + own["entry_bias"], 0)
        log_probs = log_softmax(hidden @ own["exit"] + own["exit_bias"], axis=1).astype(np.float32)
        return Posteriorgram(log_probs, self.labels, frame_seconds=0.01, log_priors=own["log_priors"])
