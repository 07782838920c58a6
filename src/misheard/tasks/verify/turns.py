"""Speakers' turns. Where people talk over each other, a text may have their words in either order."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from rapidfuzz.distance import Levenshtein

from misheard.records import Transcript
from misheard.text.comparison import letters_of
from misheard.text.language import unbroken_spans
from misheard.text.tokens import Token

_BRIEF = 3  # words; so short a turn may lie anywhere under its neighbour
_LEAST_GAIN = 2  # edits; to move a word to where it was heard saves two, and chance often saves one


def with_turns(tokens: Sequence[Token], transcript: Transcript) -> list[Token]:
    """A turn begins where the cues' speaker changes, or at a label such as `Ann:` or `>>`."""
    items = unbroken_spans(transcript.text)
    changes = (cue for last, cue in pairwise(transcript.cues) if cue.speaker != last.speaker)
    starts = {items[cue.first][0] for cue in changes if cue.first < len(items)}
    numbered, turn = [], 0
    for token in tokens:
        is_label = not token.readings and token.text.rstrip("*").endswith((":", ">>"))
        turn += token.start in starts or is_label
        numbered.append(replace(token, turn=turn))
    return numbered if len({token.turn for token in numbered if token.readings}) > 1 else list(tokens)


def heard_order(tokens: Sequence[Token], heard: Sequence[Token]) -> list[int]:
    """The tokens' indices, with turns moved to where they were `heard`. Each turn keeps its own order."""
    own = [[letters_of((word,)) for word in token.readings[0]] for token in tokens]
    theirs = [letters_of((word,)) for token in heard if token.readings for word in token.readings[0]]

    def edits(order: Sequence[int]) -> int:
        return Levenshtein.distance([word for index in order for word in own[index]], theirs)

    order = list(range(len(tokens)))
    turns = [list(indices) for _, indices in groupby(order, lambda index: tokens[index].turn)]
    for first, second in pairwise(turns):
        best = min(_other_orders(order, first, second), key=edits)
        if edits(best) <= edits(order) - _LEAST_GAIN:
            order = best
    return order


def _other_orders(order: list[int], first: list[int], second: list[int]) -> Iterator[list[int]]:
    for moved, other, side in ((second, first, 0), (first, second, 1)):
        rest = [index for index in order if index not in moved]
        for beside in other if len(moved) <= _BRIEF else [other[-side]]:
            place = rest.index(beside) + side
            yield rest[:place] + moved + rest[place:]
