"""A letter model that is only asked about some stretches. The English letter head's frames fill in the rest."""

from dataclasses import dataclass, replace

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.records import Floats, Posteriorgram
from misheard.search.align import Span
from misheard.search.units import Speller
from misheard.text.lexicon import Lexicon
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.letters import LetterWitness
from misheard.witnesses.stretches import Stretch, item_edges

_PADDING_FRAMES = 3  # word boundaries are only so exact
_FAR, _NEVER = 6, -30.0


@dataclass(frozen=True)
class Splice:
    """The dear network hears the frames `heard`, and its letters take the place of the cheap one's `replaced`."""

    items: Stretch
    heard: Span
    replaced: Span


@dataclass(frozen=True)
class SplicedWitness(LetterWitness):
    """`source` is the dear network. With `splices` of None it hears the whole clip.

    The two networks place letters differently, so the frames are not the clip's own. They cannot give times.
    """

    cheap: LetterWitness
    splices: tuple[Splice, ...] | None = None

    def speller(self, lexicon: Lexicon) -> Speller:
        return self.cheap.speller(lexicon)

    def about(self, stretches: tuple[Stretch, ...], evidence: Evidence) -> "SplicedWitness":
        """`evidence` has the cheap witness's alignment."""
        frames = evidence.clip.frames
        timed, own = (
            item_edges(one.alignment, frames) for one in (evidence.search, evidence.aligned(self.cheap))
        )
        splices = (
            Splice(
                (first, stop),
                (
                    max(int(timed[first]) - _PADDING_FRAMES, 0),
                    min(int(timed[stop]) + _PADDING_FRAMES, frames),
                ),
                (int(own[first]), int(own[stop])),
            )
            for first, stop in stretches
        )
        return replace(self, splices=tuple(splices))

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        return clip.once(self, lambda: self._spliced(clip))

    def testify(self, evidence: Evidence) -> None:
        super().testify(evidence)
        count = 2 * len(evidence.tokens) + 1
        depth = np.zeros(count)
        for first, stop in [(0, count)] if self.splices is None else [one.items for one in self.splices]:
            inside = np.arange(first, stop)
            before, after = inside - first + 1 if first else _FAR, stop - inside if stop < count else _FAR
            depth[first:stop] = np.minimum(np.minimum(before, after), _FAR)
        evidence.table.add_words(self.name, depth=depth[1::2])
        evidence.table.add_gaps(self.name, depth=depth[::2])

    def _spliced(self, clip: Clip) -> Posteriorgram:
        cheap, whole = self.cheap.posteriorgram(clip), (0, clip.frames)
        between = np.where(np.array([cheap.labels]) == "|", 0, _NEVER).astype(np.float32)
        parts, done = [], 0
        for splice in (Splice((0, 0), whole, whole),) if self.splices is None else self.splices:
            heard = clip if splice.heard == whole else Clip(clip.samples, *splice.heard)
            dear = _relabelled(self.source.posteriorgram(heard), cheap)
            parts += [cheap.log_probs[done : splice.replaced[0]], between, dear, between]
            done = splice.replaced[1]
        return replace(cheap, log_probs=np.concatenate([*parts, cheap.log_probs[done:]]))


def _relabelled(frames: Posteriorgram, like: Posteriorgram) -> Floats:
    columns = [
        frames.silence if at == like.silence else frames.labels.index(one)
        for at, one in enumerate(like.labels)
    ]
    return frames.log_probs[:, columns]
