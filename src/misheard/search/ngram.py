"""A back-off n-gram language model of any order, as arrays that a kernel can walk."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from misheard.kernels import inlined, kernel
from misheard.records import Floats, Ints

SENTENCE_START, SENTENCE_END = "<s>", "</s>"
_ROOT = 0


class Trie(NamedTuple):
    """An entry for each n-gram, after entry 0 for the empty one. A state is the entry of a history.

    The entries that extend entry e are children[e] <= i < children[e + 1], ordered by their last word.
    """

    children: Ints
    words: Ints
    log_probs: Floats  # NaN for an n-gram that is there only as the start of a longer one
    backoffs: Floats
    shorter: Ints  # the longest entry that this one ends with
    longest: int  # the first entry of the highest order


@dataclass(frozen=True, eq=False)
class Grams:
    """The n-grams of one order. words: (count, order) indices. log_probs, backoffs: (count,) natural logs."""

    words: Ints
    log_probs: Floats
    backoffs: Floats


@dataclass(frozen=True, eq=False)
class NGram:
    vocabulary: tuple[str, ...]
    trie: Trie

    @property
    def unigrams(self) -> Floats:
        return self.trie.log_probs[1 : 1 + len(self.vocabulary)]

    @property
    def start(self) -> int:
        return advance(self.trie, _ROOT, self.vocabulary.index(SENTENCE_START))[1]


def build_ngram(vocabulary: Sequence[str], orders: Sequence[Grams]) -> NGram:
    """`orders` start with a unigram for every word. An n-gram's history need not be listed."""
    size, firsts = len(vocabulary), [_ROOT, 1]
    entries = [np.zeros(len(grams.words), np.int64) for grams in orders]
    keys, log_probs, backoffs = [np.array([-size])], [np.array([np.nan])], [np.zeros(1)]
    for depth, grams in enumerate(orders):
        # The longer n-grams come along, so that each of their beginnings gets an entry.
        wanted = [entries[n] * size + orders[n].words[:, depth] for n in range(depth, len(orders))]
        distinct, found = np.unique(np.concatenate(wanted), return_inverse=True)
        entries[depth:] = np.split(found + firsts[-1], np.cumsum([len(part) for part in wanted])[:-1])
        keys.append(distinct)
        for table, given, missing in ((log_probs, grams.log_probs, np.nan), (backoffs, grams.backoffs, 0.0)):
            table.append(np.full(len(distinct), missing))
            table[-1][found[: len(given)]] = given
        firsts.append(firsts[-1] + len(distinct))
    parents, words = np.divmod(np.concatenate(keys), size)
    trie = Trie(
        np.searchsorted(parents, np.arange(len(words) + 1)).astype(np.int32),
        words.astype(np.int32),
        np.concatenate(log_probs).astype(np.float32),
        np.concatenate(backoffs).astype(np.float32),
        np.zeros(len(words), np.int32),
        firsts[-2],
    )
    _link_shorter(trie, parents)
    return NGram(tuple(vocabulary), trie)


@inlined
def advance(trie: Trie, state: int, word: int) -> tuple[float, int]:
    """The log probability of `word` after the history `state`, and the history after that."""
    total, after = 0.0, -1
    while True:
        entry = _child(trie.children, trie.words, state, word)
        if entry >= 0:
            if after < 0:
                after = entry if entry < trie.longest else trie.shorter[entry]
            if not np.isnan(trie.log_probs[entry]):
                return total + trie.log_probs[entry], after
        total += trie.backoffs[state]
        state = trie.shorter[state]


@inlined
def _child(children: Ints, words: Ints, entry: int, word: int) -> int:
    if entry == _ROOT:
        return word + 1
    low, high = children[entry], children[entry + 1]
    while low < high:
        middle = (low + high) // 2
        if words[middle] < word:
            low = middle + 1
        else:
            high = middle
    return low if low < children[entry + 1] and words[low] == word else -1


@kernel
def _link_shorter(trie: Trie, parents: NDArray[np.int64]) -> None:
    children, words, shorter = trie.children, trie.words, trie.shorter
    for entry in range(children[1], len(words)):
        history, found = parents[entry], -1
        while found < 0:
            history = shorter[history]
            found = _child(children, words, history, words[entry])
        shorter[entry] = found
