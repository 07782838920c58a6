"""The audio of an utterance, and what the networks make of it."""

from threading import Lock
from typing import Any

import numpy as np

from misheard.acoustic.excerpt import active_labels, heard_between
from misheard.acoustic.networks import Networks
from misheard.audio.excerpts import Excerpts, as_wav
from misheard.errors import InputError
from misheard.formats.results.places import LONGEST_EXCERPT, extent
from misheard.records import Floats, Seconds
from misheard.review.results import RankedResults

_CONTEXT: Seconds = 1.5  # the networks hear a word better with its neighbours


class Sound:
    """Gives only audio that the results name, and only the part of it that was checked."""

    def __init__(self, networks: Networks) -> None:
        self._networks = networks
        self._excerpts = Excerpts()
        self._lock = Lock()

    def wav(self, results: RankedResults, utterance: int, start: Seconds, end: Seconds) -> bytes:
        return as_wav(self._samples(results, utterance, start, end, 0)[1])

    def posteriors(
        self, results: RankedResults, utterance: int, start: Seconds, end: Seconds
    ) -> dict[str, Any]:
        """Each row is a label's percentage in each frame. `phones` is what was heard with no text to go by."""
        from misheard.search.loops import free_segments  # Numba is slow to load, and sound comes first

        origin, samples = self._samples(results, utterance, start, end, _CONTEXT)
        with self._lock:
            networks = self._networks.for_result(results.result(utterance).language)
            heard, first = heard_between(networks, samples, origin, start, end)
        step = heard.frame_seconds
        return {
            "start": first,
            "step": step,
            "rows": [
                {
                    "label": heard.labels[label],
                    "values": np.rint(100 * np.exp(heard.log_probs[:, label])).astype(int).tolist(),
                }
                for label in active_labels(heard)
            ],
            "phones": [
                {
                    "phone": heard.labels[one.label],
                    "start": first + one.start * step,
                    "end": first + one.end * step,
                }
                for one in free_segments(heard)
            ],
        }

    def _samples(
        self, results: RankedResults, utterance: int, start: Seconds, end: Seconds, margin: Seconds
    ) -> tuple[Seconds, Floats]:
        result = results.result(utterance)
        earliest, latest = extent(result)
        start, end = max(start - margin, earliest), min(min(end, start + LONGEST_EXCERPT) + margin, latest)
        if end <= start:
            raise InputError(f"{result.id}: has no audio in the part asked for")
        return start, self._excerpts.read(results.audio(result), start, end, result.channel, result.track)
