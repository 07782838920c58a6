"""Write a 20,000-word ARPA trigram, cut from the English model in the `pocketsphinx` package.

usage: lattice_trigram.py OUT.arpa

PocketSphinx's own ARPA writer stops before this model's trigrams, so its binary trie is read here, and a
sample is checked against the package's look-up. Back-off weights are kept as they are.
"""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pocketsphinx

from misheard.io.files import write_lines

WORDS = 20_000
TO_LOG10 = math.log10(1.0001)
Order = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Words, log probabilities and back-offs."""


def bit_fields(data: bytes, start: int, count: int, widths: list[int]) -> list[np.ndarray]:
    """The columns of `count` records that are packed bit against bit."""
    longs = np.ndarray(len(data) - 7, "<i8", data, strides=1)
    bits, columns = 8 * start + np.arange(count) * sum(widths), []
    for width in widths:
        columns.append((longs[bits >> 3] >> (bits & 7)) & ((1 << width) - 1))
        bits = bits + width
    return columns


def read_trie(data: bytes) -> tuple[list[str], list[Order]]:
    """The trie runs backwards: from an n-gram's last word to its first."""
    size, bigrams, trigrams = np.frombuffer(data, "<u4", 3, 20).tolist()
    tables = np.frombuffer(data, "<f4", 3 << 16, 36).reshape(3, -1)
    start = 36 + tables.nbytes
    unigrams = np.frombuffer(data, [("p", "<f4"), ("backoff", "<f4"), ("next", "<u4")], size + 1, start)
    start += unigrams.nbytes
    widths = [size.bit_length(), 16, 16, trigrams.bit_length()]
    last = np.repeat(np.arange(size), np.diff(unigrams["next"]))
    before, backoff, log_prob, following = bit_fields(data, start, len(last) + 1, widths)
    pairs = np.column_stack([before[:-1], last])
    start += ((bigrams + 1) * sum(widths) + 7) // 8 + 8
    endings = np.repeat(pairs, np.diff(following), axis=0)
    first, longest = bit_fields(data, start, len(endings), widths[:2])
    return data.decode("latin-1").split("\0")[-size - 1 : -1], [
        (np.arange(size)[:, None], unigrams["p"][:-1], unigrams["backoff"][:-1]),
        (pairs, tables[0][log_prob[:-1]], tables[1][backoff[:-1]]),
        (np.column_stack([first, endings]), tables[2][longest], np.zeros(len(first))),
    ]


def arpa_lines(words: list[str], orders: list[Order]) -> Iterator[str]:
    yield "\\data\\"
    yield from (f"ngram {n}={len(grams)}" for n, (grams, _, _) in enumerate(orders, 1))
    for n, (grams, log_probs, backoffs) in enumerate(orders, 1):
        yield f"\n\\{n}-grams:"
        for gram, log_prob, backoff in zip(
            grams.tolist(), log_probs.tolist(), backoffs.tolist(), strict=True
        ):
            line = f"{log_prob * TO_LOG10:.4f}\t{' '.join(words[word] for word in gram)}"
            yield f"{line}\t{backoff * TO_LOG10:.4f}" if backoff else line
    yield "\n\\end\\"


def main(output: str) -> None:
    path = Path(pocketsphinx.get_model_path()) / "en-us" / "en-us.lm.bin"
    words, orders = read_trie(path.read_bytes())
    model = pocketsphinx.NGramModel.readfile(str(path))
    for grams, log_probs, _ in orders:
        for gram, log_prob in zip(grams[::5000], log_probs[::5000], strict=True):
            assert abs(model.prob([words[word] for word in gram[::-1]]) - log_prob) < 2, "misread the trie"
    kept = np.zeros(len(words), bool)
    kept[[*np.argsort(-orders[0][1], kind="stable")[:WORDS], words.index("<s>"), words.index("</s>")]] = True
    cut = [(g[rows], p[rows], b[rows]) for g, p, b in orders for rows in [kept[g].all(axis=1)]]
    write_lines(Path(output), (f"{line}\n" for line in arpa_lines(words, cut)))


if __name__ == "__main__":
    main(*sys.argv[1:])
