"""Kaldi's text lattices, plain and compact, and the symbol tables that name their words."""

import math
import re
from array import array
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from misheard.errors import InputError
from misheard.formats.lattices.numbered_lines import MOST_BYTES, Line, is_index, read_lines
from misheard.lattice.lattice import EMPTY, LARGEST_SCORE, BrokenLattice, Lattice, Weights, check_size, tidy
from misheard.records import Failure, Seconds

FRAME_SECONDS = 0.01
KALDI_WEIGHTS = Weights(acoustic=0.1)
"""The file holds no scale. This is the usual one, except for chain models."""

_EPSILON = "<eps>"
_FINAL = -1
_LINES_BESIDE_ARCS = 3  # a blank one, the key and a final state
_MOST_LABEL = 1 << 30


def read_symbols(path: Path) -> dict[str, str]:
    """The words of a words.txt, by their number as text."""
    words = {}
    for number, line in read_lines(path):
        fields = line.rsplit(None, 1)
        if len(fields) != 2 or not is_index(fields[1]):
            raise InputError(f"{path}:{number}: is not a word and its number; give Kaldi's words.txt")
        words[str(int(fields[1]))] = fields[0]
    return words


def check_kaldi_sizes(text: str, path: object) -> None:
    """An archive has no header that gives sizes, and counting its lines is far quicker than reading them."""
    start = 0
    for end in [*(found.start() for found in re.finditer(r"\n\s*\n", text)), len(text)]:
        try:
            check_size(text.count("\n", start, end) - _LINES_BESIDE_ARCS)
        except InputError as error:
            line = text.count("\n", 0, end) + 1
            raise InputError(f"{path}:{line}: {error}") from None
        start = end


def read_kaldi(
    lines: Iterable[Line],
    path: object,
    words: Mapping[str, str] | None,
    frame_seconds: Seconds = FRAME_SECONDS,
) -> Iterator[Lattice | Failure]:
    """Each lattice of an archive. Without `words`, labels stand as they are written."""
    reader, previous = None, -1
    for number, line in lines:
        if reader and number == previous + 1:
            reader.add(number, line)
        else:
            if reader:
                yield reader.finished(frame_seconds)
            reader = _Reader(path, line, number, words)
        previous = number
    if reader:
        yield reader.finished(frame_seconds)


class _Reader:
    def __init__(self, path: object, name: str, line: int, words: Mapping[str, str] | None) -> None:
        self.path, self.name, self.line, self.words = path, name, line, words
        self.symbols = {_EPSILON: EMPTY}
        self.arcs = array("q")  # line, source, target and label; a final weight is an arc to _FINAL
        self.costs = array("d")  # graph and acoustic
        self.transitions: list[str] = []
        self.fault = None
        if "," in name and len(name.split()) > 1:
            self.fault = InputError(
                "an arc stands where a key should; put a key first, and no blank line within"
            )

    def add(self, number: int, line: str) -> None:
        if self.fault:
            return
        self.line = number
        try:
            self._arc(line.split())
        except InputError as error:
            self.fault = error

    def finished(self, frame_seconds: Seconds) -> Lattice | Failure:
        try:
            if self.fault:
                raise self.fault
            return self._lattice(frame_seconds)
        except InputError as error:
            if isinstance(error, BrokenLattice) and error.arc >= 0:
                self.line = self.arcs[4 * error.arc]
            return Failure(id=self.name, error=f"{self.path}:{self.line}: {error}")

    def _arc(self, fields: list[str]) -> None:
        weighted = len(fields) in (2, 5) or (len(fields) == 4 and fields[-1].count(",") == 2)
        weight = fields.pop().split(",") if weighted else ["0", "0"]
        plain = len(fields) == 4
        numbers = fields[: 3 if plain else 2]
        try:
            graph, acoustic = map(float, weight[:2])
            transitions = weight[2] if len(weight) == 3 else fields[2] if plain and fields[2] != "0" else ""
            if len(fields) > 4 or len(weight) > 3 or not all(map(is_index, numbers)) or "," in fields[-1]:
                raise ValueError
            if math.inf in (graph, acoustic) and len(fields) == 1:
                return  # the way to say that a state is not final
            if not abs(graph) + abs(acoustic) <= LARGEST_SCORE or transitions.strip("0123456789_"):
                raise ValueError
        except ValueError:
            raise InputError("is not an arc or a final state of a Kaldi lattice; it may be cut off") from None
        target, label = (_FINAL, EMPTY) if len(fields) == 1 else (int(fields[1]), self._label(fields[-1]))
        self.arcs.extend((self.line, int(fields[0]), target, label))
        self.costs.extend((graph, acoustic))
        self.transitions.append(transitions)
        check_size(len(self.transitions))

    def _label(self, word: str) -> int:
        if word == "0":
            return EMPTY
        if self.words is not None and word.isdigit():
            if word not in self.words:
                raise InputError(f"word {word} is not in the symbol table; give --words this lattice's own")
            word = self.words[word]
        return self.symbols.setdefault(word, len(self.symbols))

    def _lattice(self, frame_seconds: Seconds) -> Lattice:
        arcs = np.array(self.arcs, np.int64).reshape(-1, 4)
        if _FINAL not in arcs[:, 2]:
            raise InputError("the lattice has no final state; it is empty or cut off, so write it again")
        if (loose_ends := ~np.isin(arcs[:, 2], np.append(arcs[:, 1], _FINAL))).any():
            cause = "this arc leads to a state with no way on; the lattice is cut off, so write it again"
            raise BrokenLattice(cause, int(loose_ends.argmax()))
        ends = np.unique(arcs[:, 1:3], return_inverse=True)[1].reshape(-1, 2).astype(np.int32)
        language, acoustic = 0.0 - np.array(self.costs).reshape(-1, 2).T
        symbols, labels = ("", *list(self.symbols)[1:]), arcs[:, 3].astype(np.int32)
        loose = Lattice(
            symbols, ends[:, 0], ends[:, 1], labels, acoustic, language, None, KALDI_WEIGHTS, self.name
        )
        # Each arc's place in the file rides along, to name a line if the times disagree.
        lattice = tidy(replace(loose, transitions=np.arange(len(arcs)).astype(object)), int(ends[0, 0]), 0)
        places = np.array(lattice.transitions, np.intp)
        lattice = replace(lattice, transitions=np.array(self.transitions, object)[places])
        if not any(self.transitions):
            return lattice
        frames = [0] + [-1] * (lattice.nodes - 1)
        steps = zip(lattice.sources.tolist(), lattice.targets.tolist(), places.tolist(), strict=True)
        for source, target, place in steps:
            ids = self.transitions[place]
            frame = frames[source] + (ids.count("_") + 1 if ids else 0)
            if frames[target] not in (-1, frame) and target < lattice.nodes - 1:
                raise BrokenLattice(
                    "paths reach this arc's end after different numbers of frames; check the line", place
                )
            frames[target] = max(frames[target], frame)
        return tidy(replace(lattice, times=np.array(frames) * frame_seconds), 0, lattice.nodes - 1)


class KaldiWriter:
    """Writes compact lattices that share one symbol table. `words` keep their numbers, and others are added."""

    def __init__(
        self, words: Mapping[str, str] | None = None, frame_seconds: Seconds = FRAME_SECONDS
    ) -> None:
        self._numbers = {word: int(number) for number, word in (words or {"0": _EPSILON}).items()}
        self._taken = {0, *self._numbers.values()}
        self._next = max(self._taken) + 1
        self._frame_seconds = frame_seconds

    def lines(self, lattice: Lattice) -> Iterator[str]:
        yield "_".join(lattice.name.split()) or "lattice"
        numbers = [self._number(symbol) for symbol in lattice.symbols]
        graph = 0.0 - lattice.scores(replace(lattice.weights, acoustic=0.0))
        costs = (graph.round(5), 0.0 - lattice.acoustic.round(5))
        columns = (lattice.sources, lattice.targets, lattice.labels, *costs)
        rows = zip(*(column.tolist() for column in columns), self._transitions(lattice), strict=True)
        for source, target, label, cost, acoustic, ids in rows:
            yield f"{source}\t{target}\t{numbers[label]}\t{cost:.12g},{acoustic:.12g},{ids}"
        yield str(lattice.nodes - 1)
        yield ""

    def symbol_lines(self) -> Iterator[str]:
        return (f"{word} {number}" for word, number in self._numbers.items())

    def _number(self, symbol: str) -> int:
        word = "_".join(symbol.split())
        if word and word not in self._numbers:
            # A label that was read without a table keeps its number, so that the user's table still fits.
            keeps = is_index(word) and int(word) < _MOST_LABEL and int(word) not in self._taken
            self._numbers[word] = number = int(word) if keeps else self._next
            self._taken.add(number)
            self._next = max(self._next, number + 1)
        return self._numbers[word] if word else 0

    def _transitions(self, lattice: Lattice) -> Iterable[str]:
        """Kaldi's own ids if the lattice has them; otherwise a 1 for each frame, which keeps the times."""
        if lattice.transitions is not None:
            return lattice.transitions
        if lattice.times is None:
            return [""] * len(lattice)
        # Kaldi counts from the utterance's start, wherever that lies in its recording.
        frames = np.maximum.accumulate(np.rint((lattice.times - lattice.times[0]) / self._frame_seconds))
        counts = frames[lattice.targets] - frames[lattice.sources]
        if 2 * counts.sum() > MOST_BYTES:
            raise InputError(
                f"{lattice.name}: has too many frames for Kaldi's format; prune it, or write SLF"
            )
        return (("1_" * int(count))[:-1] for count in counts.tolist())
