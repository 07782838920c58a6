"""Long stretches without speech. The sturdy network and its calibrators were fitted on clips that had none."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.acoustic.phone_network import PhoneNetwork
from misheard.records import Posteriorgram

_LULL_FRAMES = 100


def lulls(posteriorgram: Posteriorgram) -> Iterator[tuple[int, int]]:
    """A short clip with no speech at all is one too."""
    silent = posteriorgram.log_probs.argmax(axis=1) == posteriorgram.silence
    for start, end in np.flatnonzero(np.diff(silent, prepend=False, append=False)).reshape(-1, 2).tolist():
        if end - start >= min(_LULL_FRAMES, len(silent)):
            yield start, end


@dataclass(frozen=True, eq=False)
class SturdyNetwork:
    """Having learnt to hear through noise, `trained` imagines phones in a lull. There `plain` stands in."""

    trained: PhoneNetwork
    plain: PhoneNetwork

    @property
    def id(self) -> str:
        return self.trained.id

    @property
    def labels(self) -> tuple[str, ...]:
        return self.trained.labels

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        def hear() -> Posteriorgram:
            own, plain = self.trained.posteriorgram(clip), self.plain.posteriorgram(clip)
            log_probs = own.log_probs.copy()
            for start, end in lulls(plain):
                log_probs[start:end] = plain.log_probs[start:end]
            return replace(own, log_probs=log_probs)

        return clip.once(self, hear)
