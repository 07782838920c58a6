"""How well a word's pronunciations fit all its occurrences, and which other one would fit better."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from misheard.records import Floats
from misheard.search.align import TextSearch
from misheard.search.graph import Graph, GraphBuilder
from misheard.search.text_graph import Units
from misheard.search.viterbi import best_path, best_scores_through

_REACH = 15  # frames beyond its alignment that a word may really take
_PER_PHONE = 2.0  # keeps a blur between two phones from being heard as a third
_CANDIDATES = 12
_MOST_GAIN = 40.0  # one occurrence, perhaps of another word, must not outvote the rest
_PLAIN_GAIN = 4.0
_DOUBT = 4  # occurrences of no gain that are added to each word's, so that a rare word needs a clear case


@dataclass(frozen=True)
class Better:
    """`support` is the share of occurrences that `units` fits better than any present pronunciation, and `gain`
    the mean natural log by which it does. `kept` are the present ones that are still the best for some.
    `urgency`, below 1, grows with the support and with the number of occurrences.
    """

    units: Units
    support: float
    gain: float
    kept: tuple[Units, ...]
    urgency: float


def occurrence(search: TextSearch, index: int) -> Floats | None:
    """The frames around one token, with two more columns that score what comes before it and after it."""
    placed, silence = search.alignment.tokens, search.posteriorgram.silence
    word = placed[index]
    start, end = search.alignment.room(index, index + 1, len(search.scores))
    neighbours = *placed[max(index - 1, 0) : index], *placed[index + 1 : index + 2]
    if any(other is None or other.replaced for other in neighbours) or word is None:
        return None  # the text may be what is wrong here
    before = after = silence
    if start < word.start - _REACH:
        start = word.start - _REACH
    elif index and (left := placed[index - 1]):
        start, before = left.segments[-1].start, left.segments[-1].label
    if end > word.end + _REACH:
        end = word.end + _REACH
    elif index + 1 < len(placed) and (right := placed[index + 1]):
        end, after = right.segments[0].end, right.segments[0].label
    scores = search.scores[start:end, :-1]
    return np.column_stack([scores, *(scores[:, [label, silence]].max(axis=1) for label in (before, after))])


def better_pronunciation(
    occurrences: Sequence[Floats], present: Sequence[Units], silence: int
) -> Better | None:
    """The best of the phone strings that the occurrences themselves decode to, if it beats those present."""
    labels = occurrences[0].shape[1] - 2
    heard = Counter(_decoded(scores, labels, silence) for scores in occurrences)
    candidates = [units for units, _ in heard.most_common(_CANDIDATES) if units and units not in present]
    if not candidates:
        return None
    fits = _fits(occurrences, [*present, *candidates], labels)
    now = fits[:, : len(present)]
    gains = np.clip(fits[:, len(present) :] - now.max(axis=1, keepdims=True), -_MOST_GAIN, _MOST_GAIN)
    best = int(gains.mean(axis=0).argmax())
    gain = gains[:, best]
    if gain.mean() <= 0:
        return None
    wins = np.bincount(now.argmax(axis=1)[gain < -_PLAIN_GAIN], minlength=len(present))
    kept = tuple(units for units, count in zip(present, wins, strict=True) if count > 0.1 * len(gain))
    urgency = np.tanh(gain / _PLAIN_GAIN / 2).sum() / (len(gain) + _DOUBT)
    return Better(candidates[best], float((gain > 0).mean()), float(gain.mean()), kept, float(urgency))


def _surrounded(graph: GraphBuilder, labels: int) -> tuple[int, int, int, int]:
    """(start, word's start, word's end, final), with the optional neighbours in between."""
    states = start, entry, leave, final = graph.null(), graph.null(), graph.null(), graph.null()
    for source, target, column in ((start, entry, labels), (leave, final, labels + 1)):
        neighbour = graph.loop(column)
        for arc in ((source, target), (source, neighbour), (neighbour, target)):
            graph.arc(*arc)
    return states


@cache
def _free_graph(labels: int, silence: int) -> Graph:
    graph = GraphBuilder()
    start, entry, leave, final = _surrounded(graph, labels)
    graph.arc(entry, leave)
    for label in set(range(labels)) - {silence}:
        phone = graph.loop(label)
        graph.arc(entry, phone, -_PER_PHONE)
        graph.arc(phone, entry)
    return graph.build(start, final)


def _decoded(scores: Floats, labels: int, silence: int) -> Units:
    graph = _free_graph(labels, silence)
    path = best_path(graph, scores)
    said = graph.labels[path.states] if path else np.empty(0, int)
    return tuple(int(label) for label in said[np.diff(said, prepend=-1) != 0] if label < labels)


def _fits(occurrences: Sequence[Floats], pronunciations: Sequence[Units], labels: int) -> NDArray[np.float64]:
    """(occurrences, pronunciations) best log scores."""
    builder = GraphBuilder()
    start, entry, leave, final = _surrounded(builder, labels)
    probes = []
    for units in pronunciations:
        state = entry
        for label in units:
            state, before = builder.loop(label), state
            builder.arc(before, state)
        probes.append(builder.null())
        builder.arc(state, probes[-1])
        builder.arc(probes[-1], leave)
    graph, watched = builder.build(start, final), np.array(probes, np.int32)
    return np.maximum(
        [best_scores_through(graph, scores, watched).max(axis=0) for scores in occurrences], -1e4
    )
