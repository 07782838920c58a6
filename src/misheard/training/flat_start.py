"""A first alignment from nothing: one Gaussian for each phone, trained from evenly spaced phones.

The encoder's frames know their neighbours so well that a network could learn any boundaries from them. Cepstra
know only their own moment, so boundaries found on them are where the sound changes.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from misheard.audio.spectrum import FRAME_SAMPLES, frame_count, log_mel
from misheard.records import Floats, Ints, Posteriorgram
from misheard.search.align import Alignment, force
from misheard.search.text_graph import Choices

ROUNDS = 12
UNLABELLED = -100
_CEPSTRA = 13
_PRIOR_FRAMES = 100  # how strongly a rare phone's covariance is drawn to that of all speech
_ACOUSTIC_SCALE = 0.3


def cepstra(samples: Floats) -> Floats:
    """(frames, 26): standardised cepstra at each frame's middle, and their slopes."""
    frames = frame_count(len(samples))
    mel = log_mel(np.pad(samples, (0, (frames + 1) * FRAME_SAMPLES - len(samples))))
    bands = (np.arange(mel.shape[1]) + 0.5) / mel.shape[1]
    values = mel @ np.cos(np.pi * np.outer(bands, np.arange(_CEPSTRA)))
    middle, before, after = (values[first::2][:frames] for first in (1, 0, 2))
    smooth = np.pad((before + 2 * middle + after) / 4, ((1, 1), (0, 0)), "edge")
    features = np.column_stack([smooth[1:-1], smooth[2:] - smooth[:-2]])
    return ((features - features.mean(axis=0)) / (features.std(axis=0) + 1e-5)).astype(np.float32)


def frame_labels(alignment: Alignment | None, frames: int) -> Ints:
    """Each frame's phone. Speech that does not match the text is UNLABELLED, so that it is not learned."""
    if alignment is None:
        return np.full(frames, UNLABELLED, np.int32)
    labels = np.zeros(frames, np.int32)
    for placed in filter(None, alignment.tokens):
        for segment in placed.segments:
            labels[segment.start : segment.end] = segment.label
        if placed.replaced:
            labels[placed.start : placed.end] = UNLABELLED
    for start, end in filter(None, alignment.gaps):
        labels[start:end] = UNLABELLED
    return labels


def flat_start(
    features: Sequence[Floats], texts: Sequence[Sequence[Choices]], labels: tuple[str, ...]
) -> Iterator[list[Alignment | None]]:
    """Each round's alignments. Early rounds use a part of a large corpus, which is enough; the last uses all."""
    targets = [_evenly(clip, text) for clip, text in zip(features, texts, strict=True)]
    some = range(0, len(features), -(-sum(map(len, features)) // 150_000))
    for done in range(ROUNDS):
        gaussians = _fit(
            np.concatenate([features[i] for i in some]),
            np.concatenate([targets[i] for i in some]),
            len(labels),
        )
        alignments = []
        for i in range(len(features)) if done == ROUNDS - 1 else some:
            scores = _log_likelihoods(features[i], gaussians)
            alignments.append(force(Posteriorgram(scores, labels), texts[i], scores))
            targets[i] = frame_labels(alignments[-1], len(scores))
        yield alignments


def _evenly(features: Floats, text: Sequence[Choices]) -> Ints:
    """Quiet frames are silence, and the phones share the rest."""
    phones = [unit for choices in text for ways in next(filter(all, choices)) for unit in ways[0]]
    low, high = np.quantile(features[:, 0], [0.05, 0.95])
    loud = np.flatnonzero(features[:, 0] > low + 0.25 * (high - low))
    labels = np.zeros(len(features), np.int32)
    if phones and len(loud):
        labels[loud] = np.array(phones)[np.arange(len(loud)) * len(phones) // len(loud)]
    return labels


def _fit(features: Floats, targets: Ints, count: int) -> list[tuple[Floats, Floats]]:
    """Each label's mean, and the matrix that whitens its frames."""
    overall = np.cov(features.T) + 1e-3 * np.eye(features.shape[1])
    gaussians = []
    for label in range(count):
        own = features[targets == label]
        mean = own.sum(axis=0) / (len(own) + 1)
        covariance = ((own - mean).T @ (own - mean) + _PRIOR_FRAMES * overall) / (len(own) + _PRIOR_FRAMES)
        gaussians.append((mean, np.linalg.cholesky(np.linalg.inv(covariance)).astype(np.float32)))
    return gaussians


def _log_likelihoods(features: Floats, gaussians: list[tuple[Floats, Floats]]) -> Floats:
    columns = [
        np.log(whiten.diagonal()).sum() - 0.5 * np.square((features - mean) @ whiten).sum(axis=1)
        for mean, whiten in gaussians
    ]
    return (_ACOUSTIC_SCALE * np.column_stack(columns)).astype(np.float32)
