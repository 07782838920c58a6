"""What the network learns from: the encoder's output for every clip and copy, kept on disk."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.acoustic.encoder import Encoder, stacked
from misheard.io.files import atomic_path
from misheard.records import Ints
from misheard.training.copies import ADDED, Copy


@dataclass(frozen=True, eq=False)
class Material:
    """features: (rows, width) float16. sources: (rows,) the frame of the corpus that each row came from."""

    features: np.ndarray
    sources: Ints

    def targets(self, labels: Ints) -> Ints:
        """Each row's label, given one for each frame of the corpus."""
        return np.where(self.sources == ADDED, 0, labels[self.sources]).astype(np.int32)


def encode(copies: Iterable[Copy], encoder: Encoder, layers: Sequence[int], folder: Path) -> Material:
    """Encodes `copies`, unless an earlier run has left them in `folder`."""
    features, sources = folder / "features.f16", folder / "sources.npy"
    if not sources.exists():
        parts = []
        with atomic_path(features) as scratch, scratch.open("wb") as file:
            for copy in copies:
                rows = stacked(encoder.layers(Clip(copy.samples)), layers, len(copy.sources))
                file.write(rows.astype(np.float16).tobytes())
                parts.append(copy.sources)
        with atomic_path(sources) as scratch, scratch.open("wb") as file:
            np.save(file, np.concatenate(parts))
    frames = np.load(sources)
    return Material(np.memmap(features, np.float16, "r").reshape(len(frames), -1), frames)
