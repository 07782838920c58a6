"""The graph of a text in which words may be skipped, replaced or missing.

        ┌──────── clear ────────┐     ┌─ any reading ── said ────┐
pause ──┼─ inserted ─ anything ─┼─────┼─ anything ── replaced ───┼── pause ── …
        └─ a rival's words ─────┘     ├─ skipped ────────────────┤
                                      └─ a rival's words ────────┘
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from misheard.records import Floats, Ints, Posteriorgram
from misheard.search.graph import Graph, GraphBuilder

Units = tuple[int, ...]
"""One way to say one word, as columns of a posteriorgram."""
Phrase = Sequence[Sequence[Units]]
"""Words in order, each with its ways."""
Choices = Sequence[Phrase]
"""The readings of one token. One without words lets it go unsaid."""

RIVAL_HANDICAP = 1000.0
"""Rivals are there to be measured. This keeps them off the best path, and off each other's."""

_SHORT_PHONE = 1.5  # the cost of a phone of one frame: fast speech has them, but few
_UNSAID = 3.0  # the head start of a reading without words, so that a breath does not pass for a short word
_PAUSE = 2.0  # keeps a stop's closure from passing as a pause


@dataclass(frozen=True)
class Tolerance:
    """What each kind of error costs, in natural logs. `anything` is per frame, below the best label."""

    anything: float
    insert: float
    replace: float
    skip: float
    skip_further: float


@dataclass(frozen=True, eq=False)
class TextGraph:
    """For each state, with -1 where it does not apply:

    tokens: the token that it says or replaces. gaps: the gap whose inserted speech it takes.
    readings: which of the token's readings it belongs to. units: a number shared by one unit's states.

    `probes` names null states by the diagram's words: one for each token, or for each gap.
    """

    graph: Graph
    tokens: Ints
    gaps: Ints
    readings: Ints
    units: Ints
    probes: dict[str, Ints]


@dataclass(frozen=True)
class Rivals:
    """What another listener heard in place of a token, or in the gap before it, by the token's index."""

    tokens: dict[int, Phrase] = field(default_factory=dict)
    gaps: dict[int, Phrase] = field(default_factory=dict)


def frame_scores(posteriorgram: Posteriorgram, tolerance: Tolerance | None, floor: float) -> Floats:
    """Each label against the frame's best, no lower than `floor`, and a last column for any speech."""
    log_probs = posteriorgram.log_probs
    scores = np.maximum(log_probs - log_probs.max(axis=1, keepdims=True), floor)
    speech = np.delete(scores, posteriorgram.silence, axis=1).max(axis=1)
    return np.column_stack([scores, speech - (tolerance.anything if tolerance else 0)]).astype(np.float32)


def text_graph(
    tokens: Sequence[Choices],
    posteriorgram: Posteriorgram,
    tolerance: Tolerance | None,
    rivals: Sequence[Rivals] = (),
) -> TextGraph:
    """Without a `tolerance`, every token must be said. Rival n's probes are `rival{n}` and `gap_rival{n}`."""
    return _Builder(posteriorgram, tolerance, rivals, len(tokens)).build(tokens)


class _Builder:
    def __init__(
        self, posteriorgram: Posteriorgram, tolerance: Tolerance | None, rivals: Sequence[Rivals], count: int
    ) -> None:
        self.graph = GraphBuilder()
        self.silence, self.ctc = posteriorgram.silence, posteriorgram.ctc
        self.anything = len(posteriorgram.labels)
        self.tolerance, self.rivals = tolerance, rivals
        self.tags: dict[int, tuple[int, int, int, int]] = {}
        sizes = dict.fromkeys(("said", "replaced", "skipped"), count)
        sizes |= dict.fromkeys(("clear", "inserted"), count + 1)
        for number in range(len(rivals)):
            sizes |= {f"rival{number}": count, f"gap_rival{number}": count + 1}
        self.probes = {name: np.full(size, -1, np.int32) for name, size in sizes.items()}

    def build(self, tokens: Sequence[Choices]) -> TextGraph:
        start = self.graph.null()
        here = self.gap(0, start)
        for index, choices in enumerate(tokens):
            here = self.gap(index + 1, self.token(index, choices, here))
        graph = self.graph.build(start, here)
        tags = np.full((len(graph), 4), -1, np.int32)
        tags[list(self.tags)] = np.reshape(list(self.tags.values()), (-1, 4))
        return TextGraph(graph, tags[:, 0], tags[:, 1], tags[:, 2], tags[:, 3], self.probes)

    def gap(self, index: int, before: int) -> int:
        paused, after = self.pause(before), self.graph.null()
        self.probe("clear", index, paused, after)
        if self.tolerance:
            spoken = self.any_speech(paused, -self.tolerance.insert, (-1, index, -1, -1))
            self.probe("inserted", index, self.pause(spoken), after)
        for number, rivals in enumerate(self.rivals):
            if index in rivals.gaps:
                spoken = self.pause(self.phrase(rivals.gaps[index], paused))
                self.probe(f"gap_rival{number}", index, spoken, after, -RIVAL_HANDICAP)
        return after

    def token(self, index: int, choices: Choices, before: int) -> int:
        said, after = self.graph.null(), self.graph.null()
        for reading, phrase in enumerate(choices):
            self.graph.arc(self.phrase(phrase, before, index, reading), said, 0.0 if phrase else _UNSAID)
        self.probe("said", index, said, after)
        if self.tolerance:
            spoken = self.any_speech(before, -self.tolerance.replace, (index, -1, -1, -1))
            self.probe("replaced", index, spoken, after)
            skipped = self.probe("skipped", index, before, after, -self.tolerance.skip)
            if index:
                self.graph.arc(self.probes["skipped"][index - 1], skipped, -self.tolerance.skip_further)
        for number, rivals in enumerate(self.rivals):
            if index in rivals.tokens:
                spoken = self.phrase(rivals.tokens[index], before)
                self.probe(f"rival{number}", index, spoken, after, -RIVAL_HANDICAP)
        return after

    def probe(self, name: str, index: int, before: int, after: int, weight: float = 0.0) -> int:
        self.probes[name][index] = state = self.graph.null()
        self.graph.arc(before, state, weight)
        self.graph.arc(state, after)
        return state

    def pause(self, before: int) -> int:
        silent, after = self.graph.loop(self.silence), self.graph.null()
        self.graph.arc(before, after)
        self.graph.arc(before, silent, 0.0 if self.ctc else -_PAUSE)
        self.graph.arc(silent, after)
        return after

    def any_speech(self, before: int, weight: float, tag: tuple[int, int, int, int]) -> int:
        """Starts and ends with speech, and may pause in between."""
        speech, silent = self.graph.loop(self.anything), self.graph.loop(self.silence)
        after = self.graph.null()
        self.tags[speech] = tag
        self.graph.arc(before, speech, weight)
        self.graph.arc(speech, silent)
        self.graph.arc(silent, speech)
        self.graph.arc(speech, after)
        return after

    def phrase(self, phrase: Phrase, before: int, token: int = -1, reading: int = -1) -> int:
        for position, ways in enumerate(phrase):
            before, after = self.pause(before) if position else before, self.graph.null()
            for units in ways:
                self.word(units, before, after, token, reading)
            before = after
        return before

    def word(self, units: Units, before: int, after: int, token: int, reading: int) -> None:
        exits = [(before, 0.0)]
        for position, label in enumerate(units):
            first = self.graph.loop(label) if self.ctc else self.graph.state(label)
            for state, weight in exits:
                self.graph.arc(state, first, weight)
            self.tags[first] = (token, -1, reading, first)
            following = units[position + 1] if position + 1 < len(units) else None
            if self.ctc and following is None:
                exits = [(first, 0.0)]
                continue
            rest = self.graph.loop(self.silence if self.ctc else label)
            self.graph.arc(first, rest)
            exits = [(rest, 0.0)]
            if not self.ctc:
                self.tags[rest] = self.tags[first]
                exits.append((first, -_SHORT_PHONE))
            elif following != label:  # CTC tells a doubled letter by the blank in it
                exits.append((first, 0.0))
        for state, weight in exits:
            self.graph.arc(state, after, weight)
