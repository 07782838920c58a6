"""The one lattice type, and how loose arcs become one."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from misheard.errors import InputError
from misheard.kernels import kernel
from misheard.lazy import lazy
from misheard.records import Ints
from misheard.search.graph import offsets_of, topological_order
from misheard.text.tokens import plain_word

Doubles = NDArray[np.float64]
Marks = NDArray[np.bool_]

EMPTY = 0
"""The label of an arc that carries no symbol. Its name is the empty string."""
MOST_ARCS = 10_000_000
LARGEST_SCORE = 1e30
"""Readers refuse larger numbers, whose sums could overflow."""

# Sentence marks, pauses and noises, as HTK, Kaldi and Sphinx name them.
_SILENT = re.compile(r"|!.+|<(?!unk>|UNK>).+>|\[(?!unk\]).+\]|\+.+\+|#\d+|(SIL|sil|sp)(_[BIES])?")


def is_silent(symbol: str) -> bool:
    return _SILENT.fullmatch(symbol) is not None


def word_key(word: str) -> str:
    """What a word is matched by: not its case, its punctuation or Sphinx's number for its pronunciation."""
    return word if word.startswith(("<", "[")) else plain_word(re.sub(r"(?<=.)\(\d+\)$", "", word)) or word


@dataclass(frozen=True)
class Weights:
    """An arc scores acoustic * its acoustic score + language * its language score, + penalty unless EMPTY."""

    acoustic: float = 1.0
    language: float = 1.0
    penalty: float = 0.0


@dataclass(frozen=True, eq=False)
class Lattice:
    """Paths run from node 0 to the last node. Every arc lies on a path, and leads to a higher node.

    sources, targets, labels: (arcs,) ordered by source. Labels index `symbols`.
    acoustic, language: (arcs,) unweighted natural logs, higher being better.
    times: (nodes,) seconds, or None if the lattice has none.
    transitions: (arcs,) Kaldi's transition ids as text, kept only to be written back.
    """

    symbols: tuple[str, ...]
    sources: Ints
    targets: Ints
    labels: Ints
    acoustic: Doubles
    language: Doubles
    times: Doubles | None = None
    weights: Weights = Weights()
    name: str = ""
    transitions: NDArray[np.object_] | None = None

    def __len__(self) -> int:
        return len(self.labels)

    @lazy
    def nodes(self) -> int:
        return int(self.targets[-1]) + 1

    @lazy
    def offsets(self) -> Ints:
        """The arcs out of node n are offsets[n] <= arc < offsets[n + 1]."""
        return offsets_of(self.sources, self.nodes)

    @lazy
    def incoming(self) -> tuple[Ints, Ints]:
        """(offsets, arcs): the arcs into node n are arcs[offsets[n] : offsets[n + 1]]."""
        return offsets_of(self.targets, self.nodes), np.argsort(self.targets, kind="stable").astype(np.int32)

    @lazy
    def spoken(self) -> Ints:
        """(arcs,) the labels, with EMPTY for pauses, noises and sentence marks too."""
        kept = [EMPTY if is_silent(symbol) else label for label, symbol in enumerate(self.symbols)]
        return np.array(kept, np.int32)[self.labels]

    def scores(self, weights: Weights | None = None) -> Doubles:
        """(arcs,) under `weights`, or else the lattice's own."""
        weights = weights or self.weights
        scores = weights.acoustic * self.acoustic + weights.language * self.language
        return scores + weights.penalty * (self.labels != EMPTY)

    def renamed(self, rename: Callable[[str], str]) -> "Lattice":
        """Spoken symbols that get the same name become one. Silent ones stay as they are."""
        index = {"": EMPTY}
        names = (symbol if is_silent(symbol) else rename(symbol) for symbol in self.symbols)
        labels = np.array([index.setdefault(name, len(index)) for name in names], np.int32)
        return replace(self, symbols=tuple(index), labels=labels[self.labels])


class BrokenLattice(InputError):
    """`arc` is the index of an arc that shows the fault, so that a reader can name its line."""

    def __init__(self, cause: str, arc: int) -> None:
        super().__init__(cause)
        self.arc = arc


def check_size(arcs: int) -> None:
    if arcs > MOST_ARCS:
        raise InputError(f"the lattice has over {MOST_ARCS:,} arcs; use a narrower beam or shorter clips")


def tidy(loose: Lattice, start: int, final: int, keep: Marks | None = None) -> Lattice:
    """A true lattice, of the arcs in `keep` that lie on a path. `loose` may be in any order."""
    arcs = np.arange(len(loose)) if keep is None else np.flatnonzero(keep)
    arcs = arcs[np.argsort(loose.sources[arcs], kind="stable")]
    sources, targets = loose.sources[arcs], loose.targets[arcs]
    nodes = max(int(loose.sources.max(initial=start)), int(loose.targets.max(initial=final))) + 1
    offsets = offsets_of(sources, nodes)
    order = topological_order(offsets, targets, np.ones(nodes, bool))
    if len(order) < nodes:
        arc = _arc_on_a_cycle(sources, targets, order, nodes)
        raise BrokenLattice("this arc is on a cycle; a lattice must have none", int(arcs[arc]))
    latest = np.zeros(nodes) if loose.times is None else loose.times.copy()
    useful = _on_a_path(offsets, targets, order, start, final, latest)
    if start == final or not useful[start]:
        raise BrokenLattice("no path leads from the start to the end; the lattice may be cut off", -1)
    order = order[useful[order]]
    order = order[np.argsort(latest[order], kind="stable")]
    number = np.zeros(nodes, np.int32)
    number[order] = np.arange(len(order))
    arcs = arcs[useful[sources] & useful[targets]]
    arcs = arcs[np.argsort(number[loose.sources[arcs]], kind="stable")]
    return replace(
        loose,
        sources=number[loose.sources[arcs]],
        targets=number[loose.targets[arcs]],
        labels=loose.labels[arcs],
        acoustic=loose.acoustic[arcs],
        language=loose.language[arcs],
        times=None if loose.times is None else loose.times[order],
        transitions=None if loose.transitions is None else loose.transitions[arcs],
    )


def _arc_on_a_cycle(sources: Ints, targets: Ints, order: Ints, nodes: int) -> int:
    """Each node that could not be ordered has an arc from another such, so walking back must go round."""
    stuck = np.ones(nodes, bool)
    stuck[order] = False
    arcs = np.flatnonzero(stuck[sources])
    into = dict(zip(targets[arcs].tolist(), arcs.tolist(), strict=True))
    node, walked = int(sources[arcs[0]]), []
    while node in into:
        walked.append(into.pop(node))
        node = int(sources[walked[-1]])
    cycle = walked[targets[walked].tolist().index(node) :]
    return max(cycle, key=lambda arc: sources[arc] - targets[arc])  # the one that points back


@kernel
def _on_a_path(offsets: Ints, targets: Ints, order: Ints, start: int, final: int, latest: Doubles) -> Marks:
    """Also raises each node's `latest` to that of any before it, so that sorting by it keeps the order."""
    reached, useful = np.zeros(len(order), np.bool_), np.zeros(len(order), np.bool_)
    reached[start] = True
    for node in order:
        if reached[node]:
            for arc in range(offsets[node], offsets[node + 1]):
                reached[targets[arc]] = True
                latest[targets[arc]] = max(latest[targets[arc]], latest[node])
    useful[final] = reached[final]
    for node in order[::-1]:
        for arc in range(offsets[node], offsets[node + 1]):
            useful[node] |= reached[node] and useful[targets[arc]]
    return useful
