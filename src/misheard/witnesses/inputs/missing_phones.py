"""The calibrator's inputs for the places where a phone may have been said that the text lacks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from misheard.records import Posteriorgram
from misheard.search.align import Span, TextSearch
from misheard.search.text_graph import Tolerance
from misheard.witnesses.inputs.alignment import add_alignment_inputs
from misheard.witnesses.table import Inputs, Table

_TOLERANCE = Tolerance(anything=1.0, insert=3.0, replace=6.0, skip=7.0, skip_further=3.0)
_LONGEST_PHONE = 20  # frames; more is a missing word, which is reported as one


@dataclass(frozen=True)
class Opening:
    """Speech on `span`, most like `label`, before the phone at `position` of a token. `gap` counts all phones."""

    gap: int
    token: int
    position: int
    span: Span
    label: int


def openings(posteriorgram: Posteriorgram, words: Sequence[Sequence[int]]) -> tuple[list[Opening], Inputs]:
    """Where extra speech shows if each phone is aligned as if it were a word; and a row of inputs for each."""
    places = [(token, position) for token, word in enumerate(words) for position in range(len(word))]
    phones = [[[[(label,)]]] for word in words for label in word]
    search, table = TextSearch(posteriorgram, phones, _TOLERANCE), Table()
    add_alignment_inputs(table, "phones", search, [])
    found = []
    for gap, span in enumerate(search.alignment.gaps if phones else ()):
        if span is None or span[1] - span[0] > _LONGEST_PHONE:
            continue
        before, after = search.alignment.room(gap, gap, len(posteriorgram))
        # Between words it goes to the nearer one, and in a tie to the first, since endings are dropped most.
        joins_next = gap < len(places) and (not gap or after - span[1] < span[0] - before)
        token, position = places[gap] if joins_next else np.add(places[gap - 1], (0, 1)).tolist()
        heard = search.scores[slice(*span), :-1].sum(axis=0)
        heard[posteriorgram.silence] = -np.inf
        found.append(Opening(gap, token, position, span, int(heard.argmax())))
    gaps = np.array([opening.gap for opening in found], np.intp)
    inputs = {name: column[gaps] for name, column in table.gaps.items()}
    at_edge = [opening.position in (0, len(words[opening.token])) for opening in found]
    return found, inputs | {"phones.at_edge": np.array(at_edge, float)}
