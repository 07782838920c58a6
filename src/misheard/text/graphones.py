"""Spelling to sound: an n-gram model over graphones, each a letter with the phones that it makes.

Words are read from their last letter, because an English ending decides the vowels before it.
"""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from misheard.errors import ModelError
from misheard.kernels import kernel
from misheard.lazy import lazy
from misheard.text.dictionary import Pronunciation

START, END = 0, 1
LONGEST_WORD = 64
_FORMAT = 1
_BEAM = 32
_MOST_GUESSES = 3
# A guess much less likely than the best would only help a wrong word to pass.
_LEAST_SHARE = 0.25


def backwards(word: str) -> str:
    """The letters in the order that the model reads them; accents are letters of their own."""
    return unicodedata.normalize("NFD", word)[:LONGEST_WORD][::-1]


@dataclass(frozen=True)
class GraphoneModel:
    """Interpolated Kneser-Ney counts in a trie. Node 0 is the root; the rest follow level by level.

    The first three arrays are by graphone, sorted by letter, after START and END. The next three
    are by node, and each node's children are adjacent and sorted by graphone.
    """

    letters: np.ndarray
    sounds: np.ndarray  # phones joined by spaces
    discounts: np.ndarray  # (order, 4): for each level, of a count of 0, 1, 2, and 3 or more
    graphones: np.ndarray
    child_counts: np.ndarray
    counts: np.ndarray

    def save(self, path: Path) -> None:
        arrays = {name: getattr(self, name) for name in self.__dataclass_fields__}
        np.savez_compressed(path, format=_FORMAT, **arrays)

    @classmethod
    def load(cls, path: Path) -> "GraphoneModel":
        with np.load(path) as stored:
            if stored["format"] != _FORMAT:
                raise ModelError(f"{path}: is from another release; reinstall misheard")
            return cls(**{name: stored[name] for name in cls.__dataclass_fields__})

    def guess(self, word: str) -> tuple[Pronunciation, ...]:
        """The likeliest pronunciations, best first; none if the word has a letter never seen."""
        letters = backwards(word)
        if any(letter.isalnum() and letter not in self._spans for letter in letters):
            return ()
        spans = [self._spans[letter] for letter in letters if letter in self._spans]
        paths, weights = _search(np.array([*spans, (END, END + 1)]), self._trie, len(self.discounts))
        totals: dict[Pronunciation, float] = defaultdict(float)
        for path, weight in zip(paths, weights, strict=True):
            if sound := tuple(" ".join(self.sounds[path[::-1]].tolist()).split()):
                totals[sound] += weight
        best = sorted(totals, key=lambda sound: -totals[sound])[:_MOST_GUESSES]
        return tuple(sound for sound in best if totals[sound] >= _LEAST_SHARE * totals[best[0]])

    @lazy
    def _spans(self) -> dict[str, tuple[int, int]]:
        spans: dict[str, tuple[int, int]] = {}
        for index, letter in enumerate(self.letters.tolist()):
            spans[letter] = (spans.get(letter, (index,))[0], index + 1)
        return spans

    @lazy
    def _trie(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        first_child = np.concatenate([[1], 1 + np.cumsum(self.child_counts, dtype=np.int64)]).astype(np.int32)
        return self.graphones, first_child, *_weights(first_child, self.counts, self.discounts)


@kernel
def _weights(
    first_child: np.ndarray, counts: np.ndarray, discounts: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each node's discounted probability, and the share that it leaves to a shorter history."""
    own = np.zeros(len(counts), np.float32)
    left = np.ones(len(counts), np.float32)
    level, level_end = 0, 1
    for node in range(len(counts)):
        if node == level_end:
            level, level_end = level + 1, first_child[node]
        total = 0.0
        for child in range(first_child[node], first_child[node + 1]):
            total += counts[child]
        for child in range(first_child[node], first_child[node + 1]):
            own[child] = (counts[child] - discounts[level, min(counts[child], 3)]) / total
            left[node] -= own[child]
    return own, left


@kernel
def _largest(scores: np.ndarray) -> int:
    best = 0
    for index in range(len(scores)):
        if scores[index] > scores[best]:
            best = index
    return best


@kernel
def _search(spans: np.ndarray, trie: tuple[np.ndarray, ...], order: int) -> tuple[np.ndarray, np.ndarray]:
    """The best graphone paths through `spans` (one range a letter), and their relative weights."""
    graphones, first_child, own, left = trie
    paths = np.zeros((1, len(spans)), np.int32)
    weights = np.ones(1)
    # For each path, the node of its last k graphones, or -1. START is the root's first child.
    histories = np.full((1, order + 1), -1, np.int32)
    histories[0, 0], histories[0, 1] = 0, 1
    for step in range(len(spans)):
        low, high = spans[step, 0], spans[step, 1]
        width = high - low
        scores = np.empty(len(paths) * width)
        reached = np.full((len(scores), order + 1), -1, np.int32)
        for path in range(len(paths)):
            row = path * width
            for option in range(row, row + width):
                scores[option] = weights[path] / (first_child[1] - 1)
                reached[option, 0] = 0
            for length in range(order):
                node = histories[path, length]
                if node < 0:
                    break
                for option in range(row, row + width):
                    scores[option] *= left[node]
                for child in range(first_child[node], first_child[node + 1]):
                    if graphones[child] >= high:
                        break
                    if graphones[child] >= low:
                        option = row + graphones[child] - low
                        scores[option] += weights[path] * own[child]
                        reached[option, length + 1] = child
        kept = min(_BEAM, len(scores))
        longer = np.empty((kept, len(spans)), np.int32)
        weights = np.empty(kept)
        histories = np.empty((kept, order + 1), np.int32)
        top = scores[_largest(scores)]
        for path in range(kept):
            option = _largest(scores)
            weights[path], scores[option] = scores[option] / top, -1.0
            for earlier in range(step):
                longer[path, earlier] = paths[option // width, earlier]
            longer[path, step] = low + option % width
            for length in range(order + 1):
                histories[path, length] = reached[option, length]
        paths = longer
    return paths, weights
