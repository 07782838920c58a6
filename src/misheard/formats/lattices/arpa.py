"""ARPA n-gram language models."""

import math
import re
from array import array
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from misheard.errors import InputError
from misheard.formats.lattices.numbered_lines import Line, read_lines
from misheard.search.ngram import SENTENCE_END, SENTENCE_START, Grams, NGram, build_ngram

_NEVER = -99.0  # the format's stand-in for the log of zero


def read_arpa(path: Path) -> NGram:
    lines = read_lines(path)
    number = next((number for number, line in lines if line == "\\data\\"), None)
    if number is None:
        raise InputError(f"{path}: has no \\data\\ line; give a language model in ARPA text form")
    counts, heading = [], (number, "")
    for heading in lines:
        if not (found := re.fullmatch(r"ngram\s+(\d{1,2})\s*=\s*(\d{1,12})", heading[1])):
            break
        counts.append(int(found[2]))
    vocabulary: dict[str, int] = {}
    orders = []
    for order, count in enumerate(counts or [1], 1):
        if heading[1] != f"\\{order}-grams:" or not counts:
            if not count:
                continue
            wanted = f"\\{order}-grams:" if counts else "ngram 1=COUNT"
            raise InputError(f"{path}:{heading[0]}: expected {wanted}; check that the file is whole")
        grams, heading = _section(lines, order, vocabulary, path, heading[0])
        if len(grams.words) != count:
            raise InputError(
                f"{path}:{heading[0]}: has {len(grams.words)} {order}-grams where the header promises {count}; "
                "it may be cut off, so copy or write it again"
            )
        if count:
            orders.append(grams)
    if heading[1] != "\\end\\":
        raise InputError(f"{path}:{heading[0]}: expected \\end\\; check that the file is whole")
    for mark in (SENTENCE_START, SENTENCE_END):
        if mark not in vocabulary:
            raise InputError(f"{path}: has no unigram {mark}; build the model with sentence marks")
    return build_ngram(list(vocabulary), orders)


def _section(
    lines: Iterator[Line], order: int, vocabulary: dict[str, int], path: Path, number: int
) -> tuple[Grams, Line]:
    """The n-grams up to the next heading, and that heading. Unigrams are added to `vocabulary`."""
    words, values, index, heading = array("i"), array("f"), vocabulary.__getitem__, ""
    for number, line in lines:
        if line[0] == "\\":
            heading = line
            break
        # A word may hold a no-break space, so only ASCII space parts the fields.
        fields = line.split() if line.isascii() else re.split("[ \t]+", line)
        try:
            if not order < len(fields) <= order + 2:
                raise ValueError
            log_prob, backoff = float(fields[0]), float(fields[-1]) if len(fields) > order + 1 else 0.0
            if not (log_prob < -_NEVER and backoff < -_NEVER):
                raise ValueError
            if order == 1:
                vocabulary.setdefault(fields[1], len(vocabulary))
            words.extend(map(index, fields[1 : order + 1]))
        except ValueError:
            raise InputError(
                f"{path}:{number}: is not a {order}-gram; write a log probability, {order} words and any back-off"
            ) from None
        except KeyError as word:
            raise InputError(f"{path}:{number}: {word} is not among the unigrams; add it there") from None
        values.append(log_prob)
        values.append(backoff)
    natural = np.maximum(np.array(values, np.float32), _NEVER).reshape(-1, 2) * np.float32(math.log(10))
    grams = Grams(np.array(words, np.int32).reshape(-1, order), natural[:, 0], natural[:, 1])
    return grams, (number, heading)
