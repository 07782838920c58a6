"""A short stretch of a posteriorgram, made ready to be drawn."""

from dataclasses import replace

import numpy as np

from misheard.acoustic.clip import in_windows
from misheard.acoustic.networks import Networks
from misheard.errors import InputError
from misheard.records import Floats, Posteriorgram, Seconds

_LEAST_PEAK = 0.25


def heard_between(
    networks: Networks, samples: Floats, origin: Seconds, start: Seconds, end: Seconds
) -> tuple[Posteriorgram, Seconds]:
    """The frames from `start` to `end` of samples that begin at `origin`, and the time of the first."""
    if not len(samples):
        raise InputError("the recording is shorter than when it was checked; check it again")
    network = networks.phones or networks.letters or networks.head
    whole = in_windows(network.posteriorgram, samples)
    first = min(max(int((start - origin) / whole.frame_seconds), 0), len(whole) - 1)
    stop = max(int(np.ceil((end - origin) / whole.frame_seconds)), first + 1)
    return replace(whole, log_probs=whole.log_probs[first:stop]), origin + first * whole.frame_seconds


def active_labels(posteriorgram: Posteriorgram) -> list[int]:
    """Those that are ever likely, silence aside, in the order in which they first are."""
    likely = posteriorgram.log_probs >= np.log(_LEAST_PEAK)
    labels = [
        label for label in np.flatnonzero(likely.any(axis=0)).tolist() if label != posteriorgram.silence
    ]
    return sorted(labels, key=lambda label: likely[:, label].argmax())
