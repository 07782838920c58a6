"""A posteriorgram to a word lattice, by a beam search over a lexicon tree and an n-gram model.

Each frame at which words end starts one copy of the tree, shared by all the histories that end there. Within
the tree a word's likeliest unigram stands in for the language model; at a word's end the real one is applied
to each history. A node of the lattice is a frame and a history, so every arc has its exact n-gram score.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from misheard.kernels import inlined, kernel
from misheard.lattice.lattice import EMPTY, Doubles, Lattice, Weights, check_size, is_silent, tidy, word_key
from misheard.lattice.paths import prune
from misheard.lattice.phone_decoder import ONE_FRAME, acoustic_scores
from misheard.records import Ints, Posteriorgram
from misheard.search.ngram import SENTENCE_END, NGram, Trie, advance
from misheard.search.text_graph import Units

WORD_BEAM = 10.0
WORD_WEIGHTS = Weights(acoustic=0.5)

_SEARCH_MARGIN = 6.0  # the search cannot see what follows, so its beam is wider than the lattice's
_MOST_TOKENS = 3000
_MOST_HISTORIES = 30
_MOST_WORD_ARCS = 1000  # into one frame
_SOURCE, _TARGET, _WORD, _ACOUSTIC, _LANGUAGE, _SCORE = range(6)


class _Tree(NamedTuple):
    """Node 0 is the root. Node n's children are the nodes children[n] <= i < children[n + 1]."""

    children: Ints
    labels: Ints
    outlook: Doubles  # the best unigram at or below each node
    endings: Ints  # the words that end at node n are words[endings[n] : endings[n + 1]]
    words: Ints


class _Tokens(NamedTuple):
    """Places in the trees. scores: (tokens, 2) acoustic, in a phone's first frame and in a later one."""

    starts: Ints
    nodes: Ints
    scores: Doubles


class _Nodes(NamedTuple):
    """Frame t's nodes are firsts[t] <= node < firsts[t + 1], best first. `reached` is each one's best score."""

    firsts: Ints
    histories: Ints
    reached: Doubles


class _Setup(NamedTuple):
    tree: _Tree
    trie: Trie
    scores: Doubles
    silence: int
    weight: float
    beam: float


class WordDecoder:
    """`ways` spells a word as a posteriorgram's columns. `words` are the keys of those that it can spell."""

    def __init__(self, ngram: NGram, ways: Callable[[str], Sequence[Units]]) -> None:
        self._ngram = ngram
        spelled = defaultdict(list)
        for index, word in enumerate(ngram.vocabulary):
            for units in () if is_silent(word) or word.startswith(("<", "[")) else ways(word):
                spelled[units].append(index)
        self.words = frozenset(
            word_key(ngram.vocabulary[word]) for found in spelled.values() for word in found
        )
        self._tree = _tree(spelled, ngram)
        self._ends = ngram.start, ngram.vocabulary.index(SENTENCE_END)

    def lattice(self, posteriorgram: Posteriorgram, beam: float = WORD_BEAM) -> Lattice:
        scores = acoustic_scores(posteriorgram)
        wider = max(beam, WORD_BEAM) + _SEARCH_MARGIN
        setup = _Setup(
            self._tree, self._ngram.trie, scores, posteriorgram.silence, WORD_WEIGHTS.acoustic, wider
        )
        arcs, frames = _search(setup, *self._ends)
        sources, targets, words = (arcs[:, column].astype(np.int32) for column in (_SOURCE, _TARGET, _WORD))
        times = frames.astype(float) * posteriorgram.frame_seconds
        loose = Lattice(
            (), sources, targets, words + 1, arcs[:, _ACOUSTIC], arcs[:, _LANGUAGE], times, WORD_WEIGHTS
        )
        lattice = prune(tidy(loose, 0, len(frames) - 1), beam)
        check_size(len(lattice))
        used, labels = np.unique(np.append(lattice.labels, EMPTY), return_inverse=True)
        symbols = ("", *(self._ngram.vocabulary[label - 1] for label in used[1:]))
        return replace(lattice, symbols=symbols, labels=labels[:-1].astype(np.int32))


def _tree(spelled: dict[Units, list[int]], ngram: NGram) -> _Tree:
    beginnings = {units[:length] for units in spelled for length in range(len(units) + 1)}
    nodes = sorted(beginnings | {()}, key=lambda units: (len(units), units))
    number = {units: node for node, units in enumerate(nodes)}
    parents = [-1] + [number[units[:-1]] for units in nodes[1:]]
    ending = [spelled.get(units, []) for units in nodes]
    unigrams = ngram.unigrams.tolist()
    outlook = [max((unigrams[word] for word in words), default=-np.inf) for words in ending]
    for node in range(len(nodes) - 1, 0, -1):
        outlook[parents[node]] = max(outlook[parents[node]], outlook[node])
    return _Tree(
        np.searchsorted(parents, np.arange(len(nodes) + 1)).astype(np.int32),
        np.array([units[-1] if units else 0 for units in nodes], np.int32),
        np.array(outlook),
        np.cumsum([0, *map(len, ending)]).astype(np.int32),
        np.array([word for words in ending for word in words], np.int32),
    )


@kernel
def _search(setup: _Setup, start: int, end_word: int) -> tuple[Doubles, Ints]:
    """The arcs, as rows, and the frame of each node."""
    tree, trie, scores, silence, weight, beam = setup
    frames, room = len(scores), len(scores) * _MOST_HISTORIES + 2
    made = _Nodes(np.zeros(frames + 2, np.int32), np.empty(room, np.int32), np.empty(room))
    firsts, histories, reached = made
    node_frames = np.full(len(histories), frames, np.int32)
    firsts[1], histories[0], reached[0], node_frames[0] = 1, start, 0.0, 0
    tokens = _Tokens(np.empty(0, np.int32), np.empty(0, np.int32), np.empty((0, 2)))
    places = np.full(len(tree.labels), -1, np.int32)
    kept = []
    for frame in range(frames):
        entry = reached[firsts[frame]]
        tokens, least = _step(setup, tokens, made, frame, places)
        least = max(least, entry + weight * scores[frame, silence] - beam)
        arcs = _word_ends(setup, tokens, made, frame, least)
        count, taken = firsts[frame + 1], 0
        for arc in range(len(arcs)):
            node = firsts[frame + 1]
            while node < count and histories[node] != arcs[arc, _TARGET]:
                node += 1
            if node == firsts[frame + 1] + _MOST_HISTORIES:
                continue
            if node == count:
                histories[node], reached[node] = arcs[arc, _TARGET], arcs[arc, _SCORE]
                node_frames[node] = frame + 1
                count += 1
            for column in range(arcs.shape[1]):
                arcs[taken, column] = node if column == _TARGET else arcs[arc, column]
            taken += 1
        firsts[frame + 2] = count
        kept.append(arcs[:taken].copy())
    final = firsts[frames + 1]
    row = final - firsts[frames]
    rows = np.zeros((row + sum([len(arcs) for arcs in kept]), _SCORE))
    for node in range(firsts[frames], final):
        last = rows[node - firsts[frames]]
        last[_SOURCE], last[_TARGET], last[_WORD] = node, final, -1
        last[_LANGUAGE] = advance(trie, histories[node], end_word)[0]
    for arcs in kept:
        for arc in range(len(arcs)):
            for column in range(_SCORE):
                rows[row + arc, column] = arcs[arc, column]
        row += len(arcs)
    return rows, node_frames[: final + 1]


@inlined
def _leaving(scores: Doubles, token: int) -> float:
    return max(scores[token, 0] + ONE_FRAME, scores[token, 1])


@kernel
def _step(setup: _Setup, tokens: _Tokens, made: _Nodes, frame: int, places: Ints) -> tuple[_Tokens, float]:
    """The tokens after one more frame, ordered by their start, and the least score that was kept."""
    children, labels, outlook, _, _ = setup.tree
    scores, weight, beam = setup.scores[frame], setup.weight, setup.beam
    firsts, _, reached = made
    old_starts, old_nodes, old_scores = tokens
    room, best = children[1], -np.inf
    for token, node in enumerate(old_nodes):
        room += 1 + children[node + 1] - children[node]
        stay = max(old_scores[token, 0], old_scores[token, 1]) + scores[labels[node]]
        best = max(best, reached[firsts[old_starts[token]]] + weight * stay + outlook[node])
    starts, nodes = np.empty(room, np.int32), np.empty(room, np.int32)
    new_scores, totals = np.empty((room, 2)), np.empty(room)
    count = 0
    for token in range(len(old_nodes) + 1):
        fresh = token == len(old_nodes)
        start, parent = (frame, 0) if fresh else (old_starts[token], old_nodes[token])
        entry = reached[firsts[start]]
        for node in range(children[parent] - (not fresh), children[parent + 1]):
            stays = node < children[parent]
            place = parent if stays else node
            if stays:
                acoustic = max(old_scores[token, 0], old_scores[token, 1]) + scores[labels[place]]
            else:
                acoustic = (0.0 if fresh else _leaving(old_scores, token)) + scores[labels[place]]
            total = entry + weight * acoustic + outlook[place]
            if total < best - beam:
                continue
            best, index = max(best, total), places[place]
            if not (0 <= index < count and nodes[index] == place and starts[index] == start):
                index = places[place] = count
                starts[index], nodes[index], totals[index] = start, place, total
                new_scores[index, 0] = new_scores[index, 1] = -np.inf
                count += 1
            new_scores[index, int(stays)], totals[index] = acoustic, max(totals[index], total)
    least = _histogram_cut(totals[:count], best, beam)
    kept = 0
    for index in range(count):
        if totals[index] >= least and kept < 2 * _MOST_TOKENS:
            starts[kept], nodes[kept] = starts[index], nodes[index]
            new_scores[kept, 0], new_scores[kept, 1] = new_scores[index, 0], new_scores[index, 1]
            kept += 1
    return _Tokens(starts[:kept], nodes[:kept], new_scores[:kept]), least


@kernel
def _histogram_cut(totals: Doubles, best: float, beam: float) -> float:
    """The score above which about _MOST_TOKENS lie, or the edge of the beam if fewer do."""
    counts = np.zeros(128, np.int32)
    for total in totals:
        counts[int(min((best - total) / beam * len(counts), len(counts) - 1))] += 1
    above = 0
    for step in range(len(counts)):
        above += counts[step]
        if above >= _MOST_TOKENS:
            return best - beam * (step + 1) / len(counts)
    return best - beam


@kernel
def _word_ends(setup: _Setup, tokens: _Tokens, made: _Nodes, frame: int, least: float) -> Doubles:
    """The arcs that end with this frame, best first, with a history in place of their target."""
    endings, words, trie, weight = setup.tree.endings, setup.tree.words, setup.trie, setup.weight
    pause = setup.scores[frame, setup.silence]
    firsts, histories, reached = made
    starts, nodes, scores = tokens
    # The best history always pauses on, so that some path reaches the end.
    arcs = [
        (float(node), float(histories[node]), -1.0, pause, 0.0, reached[node] + weight * pause)
        for node in range(firsts[frame], firsts[frame + 1])
        if node == firsts[frame] or reached[node] + weight * pause >= least
    ]
    for token, place in enumerate(nodes):
        acoustic = _leaving(scores, token)
        for ending in range(endings[place], endings[place + 1]):
            word = words[ending]
            for node in range(firsts[starts[token]], firsts[starts[token] + 1]):
                score = reached[node] + weight * acoustic
                # Context seldom more than halves a word's cost, and the look-up is the dear part.
                if score + 0.5 * trie.log_probs[word + 1] < least:
                    break
                language, history = advance(trie, histories[node], word)
                if score + language >= least:
                    arcs.append(
                        (float(node), float(history), float(word), acoustic, language, score + language)
                    )
    order = np.argsort(np.array([-arc[_SCORE] for arc in arcs]))[:_MOST_WORD_ARCS]
    rows = np.empty((len(order), _SCORE + 1))
    for row, arc in enumerate(order):
        for column, value in enumerate(arcs[arc]):
            rows[row, column] = value
    return rows
