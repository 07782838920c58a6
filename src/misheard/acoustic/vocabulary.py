"""Whisper's text tokens as strings of bytes. Its tokenizer names each byte by one character."""

from bisect import bisect_left
from collections.abc import Sequence
from string import digits, punctuation

import numpy as np
from numpy.typing import NDArray

from misheard.lazy import lazy
from misheard.records import Floats

_BREAKS = ("Ġ", *punctuation.replace("'", "").replace("-", ""), "âĢ", "ØĮ", "ØŁ", "à¥¤", "ãĢ", "ï¼")
"""A space, ASCII's marks, and those of typography, Arabic, the Indic scripts and Chinese."""


class Vocabulary:
    """`names` are by token. The token after the last of them ends a text."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names

    def size(self, token: int) -> int:
        return len(self._names[token])

    def beginning_like(self, token: int, size: int) -> NDArray[np.intp]:
        """The tokens whose first `size` bytes are this one's."""
        return self._beginning(self._names[token][:size])

    @lazy
    def word_breaks(self) -> NDArray[np.intp]:
        """The tokens that cannot be part of the word before them."""
        return np.concatenate([*map(self._beginning, _BREAKS), [len(self._names)]])

    @lazy
    def is_word_break(self) -> Floats:
        """1 for each of `word_breaks`, and 0 for every other token."""
        flags = np.zeros(len(self._names) + 1, np.float32)
        flags[self.word_breaks] = 1
        return flags

    @lazy
    def marks(self) -> NDArray[np.intp]:
        """The tokens that begin with punctuation. An apostrophe is part of its word."""
        starts = (space + mark for space in ("", "Ġ") for mark in (*punctuation.replace("'", ""), "âĢ"))
        return np.concatenate(list(map(self._beginning, starts)))

    @lazy
    def mark_set(self) -> frozenset[int]:
        return frozenset(self.marks.tolist())

    def in_any_case(self, token: int) -> list[int]:
        """The tokens that differ from this one only in case."""
        order, names = self._sorted
        name = self._names[token]
        space, letters = ("Ġ", name[1:]) if name.startswith("Ġ") else ("", name)
        forms = {name, *(space + case(letters) for case in (str.lower, str.capitalize, str.upper))}
        places = ((form, bisect_left(names, form)) for form in sorted(forms))
        return [order[place] for form, place in places if names[place : place + 1] == [form]]

    @lazy
    def digits(self) -> NDArray[np.intp]:
        return np.concatenate([self._beginning(space + digit) for space in ("", "Ġ") for digit in digits])

    def _beginning(self, start: str) -> NDArray[np.intp]:
        order, names = self._sorted
        return order[bisect_left(names, start) : bisect_left(names, start + "\uffff")]

    @lazy
    def _sorted(self) -> tuple[NDArray[np.intp], list[str]]:
        order = sorted(range(len(self._names)), key=self._names.__getitem__)
        return np.array(order), [self._names[token] for token in order]
