"""How well each wording of a region fits a witness's frames."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from misheard.search.align import Placed, TextSearch
from misheard.search.text_graph import Choices, frame_scores, text_graph
from misheard.search.units import without_spacing
from misheard.search.viterbi import best_path
from misheard.tasks.fix.layout import Slot
from misheard.tasks.fix.wording import Said, Wording
from misheard.text.readings import Reading
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.table import Column
from misheard.witnesses.witness import Witness

_FLOOR = -12.0  # one wild frame must not decide
_MARGIN_FRAMES = 2
_TOO_LONG = 40.0  # what a wording loses if the frames are too few for it


class Frames:
    """One witness's. Each region is heard between the lead's words on either side."""

    def __init__(
        self, witness: Witness, evidence: Evidence, slots: Sequence[Slot], times: "Frames | None"
    ) -> None:
        """`times` has aligned the lead already."""
        frames = witness.posteriorgram(evidence.clip)
        self._frames = frames if witness.kind == "phones" else without_spacing(frames)
        self._scores = frame_scores(self._frames, None, _FLOOR)
        self._speller = witness.speller(evidence.lexicon)
        self._spelled: dict[tuple[Reading, ...], Choices] = {}
        self._lead = [one for slot in slots for one in slot.lead.said]
        self._starts = [0, *accumulate(len(slot.lead.said) for slot in slots)]
        self._placed: Sequence[Placed | None] = (
            times._placed if times else TextSearch(self._frames, self._choices(self._lead)).alignment.tokens
        )

    def fits(self, region: range, wordings: Sequence[Wording]) -> tuple[Column, int]:
        """Each one's best path against the best of all paths, and the number of frames."""
        first, stop = self._starts[region.start], self._starts[region.stop]
        before = next(((at, one) for at in range(first - 1, -1, -1) if (one := self._placed[at])), None)
        after = next(((at, one) for at in range(stop, len(self._lead)) if (one := self._placed[at])), None)
        start = max(before[1].start - _MARGIN_FRAMES, 0) if before else 0
        scores = self._scores[start : after[1].end + _MARGIN_FRAMES if after else None]
        left, right = ([self._lead[side[0]]] if side else [] for side in (before, after))
        paths = [
            best_path(text_graph(self._choices([*left, *one.said, *right]), self._frames, None).graph, scores)
            for one in wordings
        ]
        worst = min((path.score for path in paths if path), default=0.0)
        return np.array([path.score if path else worst - _TOO_LONG for path in paths]), len(scores)

    def _choices(self, said: Sequence[Said]) -> list[Choices]:
        for token, _ in said:
            if token.readings not in self._spelled:
                self._spelled[token.readings] = self._speller.choices(token)
        return [self._spelled[token.readings] for token, _ in said]
