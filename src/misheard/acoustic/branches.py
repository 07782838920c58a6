"""Many texts that begin alike, put through Whisper's decoder as one tree. What they share is read once."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from misheard.records import Floats

if TYPE_CHECKING:
    from misheard.acoustic.decoder import Decoder

Path = tuple[int, ...]
"""Tokens from the start of a text."""

_MOST_AT_ONCE = 256


class Branches:
    """`state` is the decoder's before its `prompt`."""

    def __init__(self, decoder: "Decoder", state: dict[str, Floats], prompt: Sequence[int]) -> None:
        self._decoder, self._state, self._prompt = decoder, state, tuple(prompt)
        self._places: dict[Path, list[int]] = {(): []}  # of each read path's tokens, in the state
        self._rows: dict[Path, Floats] = {}
        self._read = 0

    def after(self, paths: Iterable[Path]) -> dict[Path, Floats]:
        """The log probabilities of every text token, and of the end, after each path."""
        wanted = {path: self._prompt + path for path in paths}
        scored = {whole: None for whole in wanted.values() if whole not in self._rows}
        starts = {whole[:size]: None for whole in scored for size in range(1, len(whole))}
        unread = [path for path in starts if path not in self._places and path not in scored]
        order = sorted([*unread, *scored], key=len)
        for first in range(0, len(order), _MOST_AT_ONCE):
            batch = order[first : first + _MOST_AT_ONCE]
            self._step([path for path in batch if path not in scored], [p for p in batch if p in scored])
        return {path: self._rows[whole] for path, whole in wanted.items()}

    def forget(self) -> None:
        """The rows, which are large. What has been read stays."""
        self._rows.clear()

    def _step(self, unscored: list[Path], scored: list[Path]) -> None:
        paths = unscored + scored
        numbers = {path: self._read + number for number, path in enumerate(paths)}
        mask = np.full((len(paths), self._read + len(paths)), -1e9, np.float32)
        for path in sorted(paths, key=len):
            self._places[path] = [*self._places[path[:-1]], numbers[path]]
            mask[numbers[path] - self._read, self._places[path]] = 0
        first_scored = min(len(unscored), len(paths) - 1)
        tokens, places = [path[-1] for path in paths], [len(path) - 1 for path in paths]
        logits, self._state = self._decoder.read(tokens, np.array(places), mask, self._state, first_scored)
        self._read += len(paths)
        for path, row in zip(scored, logits[:, : self._decoder.end + 1], strict=False):
            row -= row.max()
            self._rows[path] = row - np.log(np.exp(row).sum())
