"""A results file of any size: every place ranked from the worst, and each record on demand."""

import hashlib
import json
import weakref
from array import array
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile
from threading import Lock
from typing import Any

import numpy as np

from misheard.errors import InputError
from misheard.formats.results.jsonl import result_of
from misheard.formats.results.places import audio_of, gap_place, word_place
from misheard.io.files import read_text, unreadable
from misheard.records import RESULT_FORMAT, Result

_REMEMBERED = 256


class ResultsReader:
    """Reads a file a part at a time. Utterances go by their number among those that did not fail.

    places, confidences: each word that was scored and each omission, in the file's order.
    firsts: where each utterance starts among those. flagged: which of them are unclear.
    """

    def __init__(self, path: Path) -> None:
        self.path, self.is_done = path, False
        self.keys: list[str] = []
        self.ids: list[str] = []
        self.sources: dict[str | None, list[int]] = {}
        self.failures: list[str] = []
        self.measure: str | None = None
        self.places, self.confidences = array("i"), array("d")
        self.firsts, self.flagged = array("q", [0]), array("q")
        # A copy, since the file may be written again while the page is open.
        self._copy = TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._copy.close)
        self._lock = Lock()
        self._offsets, self._line_numbers = array("q", [0]), array("q")
        self._seen = Counter[str]()
        self._lines = enumerate(_lines(path), 1)
        self._waiting: list[tuple[int, bytes]] = []
        self.result = lru_cache(_REMEMBERED)(self._result)

    def read(self, size: float = float("inf")) -> None:
        """Goes on until it has `size` more bytes of results, or the file ends."""
        enough = self._offsets[-1] + size
        with self._lock:
            self._copy.seek(self._offsets[-1])
            waiting, self._waiting = self._waiting, []
            for number, line in chain(waiting, self._lines):
                if line.strip():
                    self._add(line, number)
                # One long recording is a file of one line, which is then known to be whole.
                if self._offsets[-1] >= enough and (following := next(self._lines, None)):
                    self._waiting = [following]
                    return
            self.is_done = True
        if not self.keys:
            raise InputError(f"{self.path}: has no result to review; run `misheard verify` with -o first")

    def _add(self, line: bytes, number: int) -> None:
        """Checks only what ranking reads. Building every record would take several times as long."""
        try:
            row = json.loads(line)
            if "error" in row or row.get("format") != RESULT_FORMAT:
                outcome = result_of(dict(row), f"{self.path}:{number}")
                if not isinstance(outcome, Result):
                    self.failures.append(outcome.error)
                    return
            self._add_places(row)
            named = [row.get("id"), row.get("offset"), row["text"].split(), len(row["words"])]
            source = row.get("corpus") or row.get("transcript_filepath")
            self.sources.setdefault(source, []).append(len(self.keys))
        except (ValueError, TypeError, KeyError, AttributeError, OverflowError, RecursionError):
            raise InputError(
                f"{self.path}:{number}: is not a result; give a .jsonl file that misheard wrote"
            ) from None
        key = hashlib.blake2b(json.dumps(named).encode(), digest_size=8).hexdigest()
        self.keys.append(f"{key}-{self._seen[key]}" if self._seen[key] else key)
        self._seen[key] += 1
        self.ids.append(row.get("id", ""))
        self.measure = self.measure or row.get("measure")
        self._offsets.append(self._offsets[-1] + self._copy.write(line))
        self._line_numbers.append(number)

    def _add_places(self, row: dict[str, Any]) -> None:
        scores = [word["confidence"] for word in row["words"]]
        scored = (word for word in row["words"] if word["confidence"] is not None)
        self.flagged.extend([at for at, word in enumerate(scored, len(self.places)) if word.get("unclear")])
        self.places.extend([word_place(index) for index, score in enumerate(scores) if score is not None])
        self.confidences.extend([score for score in scores if score is not None])
        for gap in row.get("omissions", ()):
            if not 0 <= gap["before"] <= len(scores):
                raise ValueError
            self.places.append(gap_place(gap["before"]))
            self.confidences.append(1 - gap["probability"])
        self.firsts.append(len(self.places))

    def _result(self, utterance: int) -> Result:
        with self._lock:
            self._copy.seek(self._offsets[utterance])
            line = self._copy.read(self._offsets[utterance + 1] - self._offsets[utterance])
        result = result_of(json.loads(line), f"{self.path}:{self._line_numbers[utterance]}")
        assert isinstance(result, Result)
        return result


class RankedResults:
    """What a reader has read so far. It stays the same as that goes on.

    utterances, places, confidences: (ranks,) each word that was scored and each omission, worst first.
    keys: for each utterance, a name that stays the same if its text is checked again.
    sources: the utterances of each corpus or transcript file.
    """

    def __init__(self, reader: ResultsReader) -> None:
        self.path, self.measure, self.is_whole = reader.path, reader.measure, reader.is_done
        self.keys, self.ids, self.failures = list(reader.keys), list(reader.ids), list(reader.failures)
        self.sources = {source: list(numbers) for source, numbers in reader.sources.items()}
        self.result = reader.result
        self._places, self._firsts = np.array(reader.places, np.int32), np.array(reader.firsts)
        confidences = np.nan_to_num(np.array(reader.confidences), copy=False).clip(0, 1)
        order = np.argsort(confidences, kind="stable")
        self.confidences, self.places = confidences[order], self._places[order]
        self.utterances = np.repeat(np.arange(len(self), dtype=np.int32), np.diff(self._firsts))[order]
        self.words = int(np.count_nonzero(self.places % 2))
        self._ranks = np.empty(len(order), np.int32)
        self._ranks[order] = np.arange(len(order))
        self._unclear = np.sort(self._ranks[np.array(reader.flagged, np.intp)])

    @classmethod
    def of(cls, path: Path) -> "RankedResults":
        reader = ResultsReader(path)
        reader.read()
        return cls(reader)

    def __len__(self) -> int:
        return len(self.keys)

    def rank_of(self, utterance: int, place: int) -> int | None:
        first, stop = self._firsts[utterance], self._firsts[utterance + 1]
        found = np.flatnonzero(self._places[first:stop] == place)
        return int(self._ranks[first + found[0]]) if len(found) else None

    def count_below(self, threshold: float) -> int:
        return int(np.searchsorted(self.confidences, threshold))

    def unclear_ranks(self, threshold: float) -> np.ndarray:
        """Of the words that are unclear and not below `threshold`, worst first."""
        return self._unclear[np.searchsorted(self._unclear, self.count_below(threshold)) :]

    def listed(self, threshold: float) -> np.ndarray:
        """The ranks that a reviewer goes through: the doubts, and then the unclear words."""
        return np.concatenate([np.arange(self.count_below(threshold)), self.unclear_ranks(threshold)])

    def position(self, rank: int | None, threshold: float) -> int | None:
        """Where a rank stands among the `listed`, if it is one of them."""
        found = np.flatnonzero(self.listed(threshold) == (-1 if rank is None else rank))
        return int(found[0]) if len(found) else None

    def audio(self, result: Result) -> Path:
        return audio_of(result, self.path.parent)


def _lines(path: Path) -> Iterator[bytes]:
    """A file that is still as misheard wrote it is never held in memory."""
    try:
        with path.open("rb") as file:
            if file.peek(2)[:2] == b'{"':
                yield from file
                return
    except (OSError, ValueError) as error:
        raise unreadable(path, error) from None
    yield from (line.encode("utf-8", "backslashreplace") for line in read_text(path).split("\n"))
