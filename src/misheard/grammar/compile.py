"""Word net to phone net to state graph, merging states on the way.

In the nets between, a label of 0 or more is a spoken word or a phone, and one below NULL is a mark: the
place where a typed word ends. Marks keep merging from losing which word was said.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from misheard.errors import InputError
from misheard.grammar.expand import too_large
from misheard.grammar.word_net import WordNet
from misheard.search.beam import UNMARKED, MarkedGraph
from misheard.search.graph import NULL, Graph, GraphBuilder
from misheard.search.loops import chain_loop
from misheard.search.merge import merged
from misheard.search.text_graph import Units
from misheard.search.units import PlainSpeller, Speller

STATES_PER_PHONE = 2
"""They share their phone's score, so they set its least duration."""
MOST_PHONES = 2_000_000
SILENCE = 0

_PAUSE, _ANYTHING = range(2)
_LEAST_ANYTHING = 5  # phones' worth of frames: a wildcard is at least a short word


def compile_net(net: WordNet, speller: Speller, anything: int, *, merge: bool = True) -> MarkedGraph:
    """Marks index `net.entries`. `anything` is the column that scores any speech."""
    shrink = merged if merge else lambda graph: graph
    numbers: dict[str, int] = {}
    sounds: list[list[Units]] = [[], [(anything,) * _LEAST_ANYTHING]]

    def number(word: str) -> int:
        if word not in numbers:
            numbers[word] = len(sounds)
            sounds.append(speller.ways(word))
        return numbers[word]

    def spoken(label: int) -> list[Units]:
        entry = net.entries[label]
        readings = [[number(word) for word in reading] for reading in entry.readings] or [[_ANYTHING]]
        readings = [reading for reading in readings if all(sounds[word] for word in reading)]
        if not readings:
            raise InputError(f"{entry.where}: {entry.text!r} cannot be pronounced; add it to a --lexicon")
        return [
            (*(part for word in reading for part in (_PAUSE, word)), _mark(label)) for reading in readings
        ]

    words = shrink(_with_last_pause(_substituted(shrink(net.graph), spoken, net.source)))
    phones = shrink(_substituted(words, lambda label: sounds[label] or [(SILENCE,)], net.source))
    # Silent letters come one frame apart.
    return state_graph(phones, length=1 if isinstance(speller, PlainSpeller) else STATES_PER_PHONE)


def unit_loop(units: Sequence[Units], cost: float) -> MarkedGraph:
    """Any unit after any other, each for the same `cost`. Marks index `units`."""
    # The order of states settles ties between units. Calibrations were fitted with the last unit placing
    # the states that it shares, so the loop is built from the last unit and then numbered from its end.
    loop = chain_loop([(*unit, _mark(index)) for index, unit in enumerate(units)][::-1], cost)
    hub = len(loop) - 1
    sources, targets = hub - loop.sources[::-1], hub - loop.targets[::-1]
    return state_graph(Graph(loop.labels[::-1], sources, targets, loop.weights[::-1], hub, hub), pauses=False)


def state_graph(phones: Graph, *, pauses: bool = True, length: int = STATES_PER_PHONE) -> MarkedGraph:
    """Each phone becomes a chain of states, of which the last may repeat. With `pauses`, silence is optional."""
    labels = phones.labels
    lengths = np.where(labels > SILENCE, length, 1)
    if pauses:
        lengths[labels == SILENCE] = 2
    lasts = np.cumsum(lengths) - 1
    firsts = lasts - lengths + 1
    states = np.repeat(labels, lengths)
    inner = np.setdiff1d(np.arange(len(states)), lasts)
    repeating = lasts[labels >= SILENCE]
    sources, targets = [inner, repeating], [inner + 1, repeating]
    exits = lasts.copy()
    if pauses:
        # A pause is a null state with silence on a loop beside it.
        paused = labels == SILENCE
        states[firsts[paused]] = NULL
        exits[paused] = firsts[paused]
        sources.append(lasts[paused])
        targets.append(firsts[paused])
    graph = Graph(
        np.maximum(states, NULL).astype(np.int32),
        np.concatenate([exits[phones.sources], *sources]).astype(np.int32),
        np.concatenate([firsts[phones.targets], *targets]).astype(np.int32),
        np.pad(phones.weights, (0, sum(map(len, sources)))),
        int(firsts[phones.start]),
        int(firsts[phones.final]),
    )
    return MarkedGraph(graph, np.where(states < NULL, _mark(states), UNMARKED).astype(np.int32))


def _mark(number: Any) -> Any:
    """A mark's label from its number, and the other way round."""
    return NULL - 1 - number


def _chain(graph: GraphBuilder, labels: Iterable[int]) -> tuple[int, int]:
    states = [graph.state(label) for label in labels]
    for state in states[1:]:
        graph.arc(state - 1, state)
    return states[0], states[-1]


def _substituted(net: Graph, ways_of: Callable[[int], list[Units]], source: str) -> Graph:
    """Each labelled state replaced by parallel chains of states."""
    labels, uses = (array.tolist() for array in np.unique(net.labels, return_counts=True))
    ways = {label: ways_of(label) if label >= 0 else [(label,)] for label in labels}
    if (
        sum(count * sum(map(len, ways[label])) for label, count in zip(labels, uses, strict=True))
        > MOST_PHONES
    ):
        raise too_large(source)
    graph = GraphBuilder()
    chains = [[_chain(graph, way) for way in ways[label]] for label in net.labels.tolist()]
    for before, after, weight in zip(
        net.sources.tolist(), net.targets.tolist(), net.weights.tolist(), strict=True
    ):
        for _, last in chains[before]:
            for first, _ in chains[after]:
                graph.arc(last, first, weight)
    return graph.build(chains[net.start][0][0], chains[net.final][0][0])


def _with_last_pause(net: Graph) -> Graph:
    pause, final = len(net), len(net) + 1
    return replace(
        net,
        labels=np.append(net.labels, np.array([_PAUSE, NULL], np.int32)),
        sources=np.append(net.sources, np.array([net.final, pause], np.int32)),
        targets=np.append(net.targets, np.array([pause, final], np.int32)),
        weights=np.pad(net.weights, (0, 2)),
        final=final,
    )
