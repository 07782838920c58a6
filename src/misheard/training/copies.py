"""Altered copies of a clip. Each knows which of the clip's frames it came from, so it shares their labels."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from misheard.acoustic.clip import MOST_FRAMES
from misheard.audio.conditions import CONDITIONS, Surroundings
from misheard.audio.distort import faster, roughened, some_noise, telephone
from misheard.audio.spectrum import FRAME_SAMPLES, frame_count
from misheard.records import Floats, Ints
from misheard.search.align import Span

ADDED = -1
"""The source of a frame that holds no speech from the clip."""

_SPEEDS = (0.87, 1.22)  # more up than down, to reach children's voices
_FRAMES_PER_EXCERPT = 180
_EXCERPT_WORDS = (1, 1, 1, 2, 3, 5, 8, 12)
_TELEPHONE_SHARE = 0.35


@dataclass(frozen=True, eq=False)
class Copy:
    samples: Floats
    sources: Ints


def copies(
    samples: Floats, words: Sequence[Span], noises: Sequence[Floats], rng: np.random.Generator
) -> Iterator[Copy]:
    """The whole clip, a few words alone (as commands are said), and at times noise alone."""
    frames = frame_count(len(samples))
    yield _altered(samples, (0, frames), (0, 0), noises, rng)
    for _ in range(-(-frames // _FRAMES_PER_EXCERPT) if words else 0):
        first = int(rng.integers(len(words)))
        last = min(first + int(rng.choice(_EXCERPT_WORDS)) - 1, len(words) - 1)
        margins = (0, 0) if rng.random() < 0.3 else (int(rng.integers(30)), int(rng.integers(30)))
        span = words[first][0], words[last][1]
        yield _altered(samples, span, margins, noises, rng)
    if rng.random() < 0.3:
        frames = int(rng.integers(40, 200))
        yield Copy(some_noise(frames * FRAME_SAMPLES, noises, rng), np.full(frames, ADDED, np.int32))


def rough_copy(samples: Floats, surroundings: Surroundings) -> Copy:
    """The whole clip in one of the hard conditions. Among other voices, it is the loudest that is labelled."""
    rng = surroundings.rng
    moved = _moved(samples, (0, frame_count(len(samples))), (0, 0), rng)
    return Copy(surroundings.worsened(moved.samples, rng.choice(CONDITIONS)), moved.sources)


def _altered(
    samples: Floats,
    span: Span,
    margins: tuple[int, int],
    noises: Sequence[Floats],
    rng: np.random.Generator,
) -> Copy:
    moved = _moved(samples, span, margins, rng)
    altered = roughened(moved.samples, noises, rng)
    return Copy(telephone(altered, rng) if rng.random() < _TELEPHONE_SHARE else altered, moved.sources)


def _moved(samples: Floats, span: Span, margins: tuple[int, int], rng: np.random.Generator) -> Copy:
    """At another speed, between margins of silence."""
    start, end = span
    speed = rng.uniform(*_SPEEDS)
    speech = faster(samples[start * FRAME_SAMPLES : end * FRAME_SAMPLES], speed)
    sources = np.minimum(start + (np.arange(frame_count(len(speech))) + 0.5) * speed, end - 1).astype(
        np.int32
    )
    sources = np.pad(sources, margins, constant_values=ADDED)[:MOST_FRAMES]
    padded = np.pad(speech, np.multiply(margins, FRAME_SAMPLES))[: MOST_FRAMES * FRAME_SAMPLES]
    return Copy(padded, sources)
