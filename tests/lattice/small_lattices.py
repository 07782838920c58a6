"""Small lattices, and every path through one: the slow truth that the algorithms are tested against."""

import numpy as np
from hypothesis import strategies as st

from misheard.lattice.lattice import EMPTY, Lattice, is_silent, tidy
from misheard.search.ngram import SENTENCE_END, advance


def from_arcs(arcs, times=None):
    """Loose arcs for `tidy`, each (source, target, symbol, acoustic, language)."""
    sources, targets, symbols, acoustic, language = zip(*arcs, strict=True)
    index = {"": EMPTY}
    labels = [index.setdefault(symbol, len(index)) for symbol in symbols]
    return Lattice(
        tuple(index),
        *np.array([sources, targets, labels], np.int32),
        *np.array([acoustic, language], np.float64),
        times=None if times is None else np.array(times, np.float64),
    )


def lattice_of(arcs, times=None):
    return tidy(from_arcs(arcs, times), 0, max(arc[1] for arc in arcs))


def chain(symbols):
    """One path, with a second for each symbol."""
    arcs = [(index, index + 1, symbol, 0.0, 0.0) for index, symbol in enumerate(symbols)]
    return lattice_of(arcs, range(len(symbols) + 1))


def random_lattice(seed, symbols=("a", "b", "c", "a", "b", "", "<sil>")):
    random = np.random.default_rng(seed)
    nodes = int(random.integers(2, 11))
    ends = [(node, node + 1) for node in range(nodes - 1)]
    for source in random.integers(0, nodes - 1, random.integers(0, 12)).tolist():
        ends.append((source, min(source + int(random.integers(1, 4)), nodes - 1)))
    arcs = [(*pair, str(random.choice(symbols)), *-random.exponential(1, 2)) for pair in ends]
    return lattice_of(arcs, np.cumsum(np.append(0, random.choice([0, 1, 1, 2], nodes - 1))))


lattices = st.integers(0, 10**9).map(random_lattice)


def all_paths(lattice, node=0):
    if node == lattice.nodes - 1:
        return [[]]
    arcs = np.flatnonzero(lattice.sources == node)
    return [[arc, *rest] for arc in arcs for rest in all_paths(lattice, lattice.targets[arc])]


def spoken_arcs(lattice, path):
    return [arc for arc in path if not is_silent(lattice.symbols[lattice.labels[arc]])]


def said(lattice, path):
    return tuple(lattice.symbols[lattice.labels[arc]] for arc in spoken_arcs(lattice, path))


def path_probabilities(lattice, weights=None):
    scores = lattice.scores(weights)
    totals = np.array([scores[path].sum() for path in all_paths(lattice)])
    return np.exp(totals - np.logaddexp.reduce(totals))


def sentence_log_prob(ngram, words):
    total, state = 0.0, ngram.start
    for word in [*words, SENTENCE_END]:
        log_prob, state = advance(ngram.trie, state, ngram.vocabulary.index(word))
        total += log_prob
    return total
