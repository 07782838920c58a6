"""Learn spelling to sound from a lexicon: align letters with phones, then count n-grams."""

from collections.abc import Iterable

import numpy as np

from misheard.kernels import kernel
from misheard.text.dictionary import Pronunciation
from misheard.text.graphones import END, LONGEST_WORD, START, GraphoneModel, backwards

_MOST_PHONES = 2  # that one letter makes
_ROUNDS = 8


def train_graphones(entries: Iterable[tuple[str, Pronunciation]], order: int = 8) -> GraphoneModel | None:
    """A model of the entries, or None if none of them has few enough phones for its letters."""
    pairs = [(backwards(word), sound[::-1]) for word, sound in entries]
    pairs = [(w, s) for w, s in pairs if len(w) < LONGEST_WORD and 0 < len(s) <= _MOST_PHONES * len(w)]
    if not pairs:
        return None
    alphabet, letters = np.unique(list("".join(word for word, _ in pairs)), return_inverse=True)
    letter_starts = np.cumsum([0] + [len(word) for word, _ in pairs])
    phone_starts = np.cumsum([0] + [len(sound) for _, sound in pairs])
    # chunks[p, n] numbers the n phones from position p.
    numbers: dict[Pronunciation, int] = {(): 0}
    chunks = np.array(
        [
            [
                numbers.setdefault(sound[start : start + size], len(numbers))
                for size in range(_MOST_PHONES + 1)
            ]
            for _, sound in pairs
            for start in range(len(sound))
        ]
    )
    table = np.tile([0.1 if len(chunk) != 1 else 1.0 for chunk in numbers], (len(alphabet), 1))
    for _ in range(_ROUNDS):
        expected, chosen = _align(letters, letter_starts, chunks, phone_starts, table)
        table = (expected + 1e-6) / (expected + 1e-6).sum(axis=1, keepdims=True)
    used, graphones = np.unique(letters * len(numbers) + chosen, return_inverse=True)
    sounds = np.array([" ".join(chunk[::-1]) for chunk in numbers])
    words = np.split(graphones + END + 1, letter_starts[1:-1])
    return GraphoneModel(
        np.concatenate([["", ""], alphabet[used // len(numbers)]]),
        np.concatenate([["", ""], sounds[used % len(numbers)]]),
        *_count(np.concatenate([part for word in words for part in ([START], word, [END])]), order),
    )


@kernel
def _align(
    letters: np.ndarray,
    letter_starts: np.ndarray,
    chunks: np.ndarray,
    phone_starts: np.ndarray,
    table: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """One round of EM: the expected count of each letter and chunk, and each letter's best chunk."""
    expected = np.zeros(table.shape)
    chosen = np.zeros(len(letters), np.int64)
    for word in range(len(letter_starts) - 1):
        spelt = letters[letter_starts[word] : letter_starts[word + 1]]
        said = chunks[phone_starts[word] : phone_starts[word + 1]]
        shape = (len(spelt) + 1, len(said) + 1)
        forward, backward, best = np.zeros(shape), np.zeros(shape), np.zeros(shape)
        sizes = np.zeros(shape, np.int64)
        forward[0, 0] = backward[-1, -1] = best[0, 0] = 1.0
        for i in range(len(spelt)):
            for j in range(len(said) + 1):
                for size in range(min(_MOST_PHONES, len(said) - j) + 1):
                    chance = table[spelt[i], said[j, size] if size else 0]
                    forward[i + 1, j + size] += forward[i, j] * chance
                    # The margin settles ties, as in "ll", the same way in every word.
                    if best[i, j] * chance > best[i + 1, j + size] * 1.000001:
                        best[i + 1, j + size], sizes[i + 1, j + size] = best[i, j] * chance, size
        end = len(said)
        for i in range(len(spelt) - 1, -1, -1):
            for j in range(len(said) + 1):
                for size in range(min(_MOST_PHONES, len(said) - j) + 1):
                    chunk = said[j, size] if size else 0
                    onward = table[spelt[i], chunk] * backward[i + 1, j + size]
                    backward[i, j] += onward
                    expected[spelt[i], chunk] += forward[i, j] * onward / (forward[-1, -1] + 1e-300)
            size = sizes[i + 1, end]
            end -= size
            chosen[letter_starts[word] + i] = said[end, size] if size else 0
    return expected, chosen


def _count(text: np.ndarray, order: int) -> tuple[np.ndarray, ...]:
    """GraphoneModel's discounts and trie, from all words' graphones end to end."""
    size = int(text.max()) + 1
    # For each level, and each position in the text, the n-gram that ends there, or -1.
    ending = [np.zeros(len(text), np.int64)]
    levels = []
    for level in range(order):
        before = np.roll(ending[-1], 1)
        valid = (before >= 0) & ((text != START) | (level == 0))
        keys, inverse, seen = np.unique(
            (before * size + text)[valid], return_inverse=True, return_counts=True
        )
        ending.append(np.full(len(text), -1))
        ending[-1][valid] = inverse
        levels.append((keys // size, keys % size, seen))

    graphones, counts, child_counts, discounts = [np.zeros(1)], [np.zeros(1)], [], []
    for level, (parents, last, seen) in enumerate(levels):
        count = seen
        if level + 1 < order:
            # Kneser-Ney counts the different graphones before an n-gram, where it has any.
            longer = ending[level + 2]
            suffixes = np.zeros(len(levels[level + 1][0]), np.int64)
            suffixes[longer[longer >= 0]] = ending[level + 1][longer >= 0]
            count = np.bincount(suffixes, minlength=len(seen))
            count = np.where(count > 0, count, seen)
        child_counts.append(np.bincount(parents, minlength=len(graphones[-1])))
        graphones.append(last)
        counts.append(np.minimum(count, np.iinfo(np.uint16).max))
        discounts.append(_discounts(count))
    child_counts.append(np.zeros(len(graphones[-1]), np.int64))
    trie = (np.concatenate(parts).astype(np.uint16) for parts in (graphones, child_counts, counts))
    return np.array(discounts), *trie


def _discounts(counts: np.ndarray) -> list[float]:
    """Chen and Goodman's estimates, held in range for lexicons too small to give them."""
    having = np.bincount(np.minimum(counts, 5), minlength=6) + 1.0
    scale = having[1] / (having[1] + 2 * having[2])
    return [0.0] + [
        np.clip(n - (n + 1) * scale * having[n + 1] / having[n], 0.1, n - 0.05) for n in (1, 2, 3)
    ]
