"""A review under way: ranked results, and what has been decided about them."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from threading import Lock

import numpy as np

from misheard.errors import InputError
from misheard.formats.results.places import gap_place, is_word, word_place, written_at
from misheard.review.journal import Entry, append_entry, journal_path, read_entries
from misheard.review.results import RankedResults

Decisions = dict[int, str]
"""For each decided place of an utterance, what should stand there: the word itself, another text, or nothing."""


class Conflict(InputError):
    """The place was decided elsewhere since the caller last looked."""


@dataclass(frozen=True)
class Progress:
    """`expected` counts the errors still in the text, and `expected_beyond` those of them that are no doubts.

    `decided` counts doubts only. Until `is_whole`, the counts are of the file's start.
    """

    doubts: int
    decided: int
    unclear: int
    unclear_decided: int
    corrections: int
    expected: float | None
    expected_beyond: float | None
    version: int
    is_whole: bool


class Review:
    """`stale` counts decisions about texts that the results no longer hold. They stay in the file."""

    def __init__(self, path: Path, results: RankedResults | None = None) -> None:
        self.journal = journal_path(path)
        entries = read_entries(self.journal)
        self.results = results or RankedResults.of(path)
        self._decisions: dict[int, Decisions] = {}
        self._corrected: set[tuple[int, int]] = set()
        self._open = np.ones(len(self.results.places), bool)
        self._risks = 1 - self.results.confidences
        self._version, self._lock = len(entries), Lock()
        numbers = {key: number for number, key in enumerate(self.results.keys)}
        latest = {(entry.key, _place(entry)): entry for entry in entries}
        self.stale = 0
        for (key, place), entry in latest.items():
            if key in numbers:
                self._apply(numbers[key], place, entry)
            elif self.results.is_whole:
                self.stale += entry.text is not None

    def decisions(self, utterance: int) -> Decisions:
        return self._decisions.get(utterance, {})

    def all_decisions(self) -> dict[int, Decisions]:
        with self._lock:
            return {number: own for number, own in sorted(self._decisions.items()) if own}

    def decide(self, utterance: int, place: int, text: str | None, previous: str | None) -> None:
        """On disk before it counts. `previous` is the decision that the caller takes to be there now."""
        result = self.results.result(utterance)
        entry = Entry(
            id=result.id,
            key=self.results.keys[utterance],
            word=place // 2 if is_word(place) else None,
            before=None if is_word(place) else place // 2,
            was=written_at(result, place),
            text=None if text is None else " ".join(text.split()),
            time=datetime.now(UTC).isoformat(timespec="seconds"),
        )
        with self._lock:
            present = self.decisions(utterance).get(place)
            if present == entry.text:
                return
            if present != previous:
                raise Conflict("Another tab has changed this since; it now shows that decision.")
            append_entry(self.journal, entry)
            self._apply(utterance, place, entry)
            self._version += 1

    def progress(self, threshold: float) -> Progress:
        doubts, unclear = self.results.count_below(threshold), self.results.unclear_ranks(threshold)
        within, beyond = (
            float(self._risks[part].sum(where=self._open[part]))
            for part in (slice(doubts), slice(doubts, None))
        )
        return Progress(
            doubts=doubts,
            decided=doubts - int(np.count_nonzero(self._open[:doubts])),
            unclear=len(unclear),
            unclear_decided=len(unclear) - int(np.count_nonzero(self._open[unclear])),
            corrections=len(self._corrected),
            expected=None if self.results.measure else within + beyond,
            expected_beyond=None if self.results.measure else beyond,
            version=self._version,
            is_whole=self.results.is_whole,
        )

    def open_ranks(self, threshold: float) -> np.ndarray:
        """The doubts that are not yet decided, worst first."""
        return np.flatnonzero(self._open[: self.results.count_below(threshold)])

    def open_unclear_ranks(self, threshold: float) -> np.ndarray:
        ranks = self.results.unclear_ranks(threshold)
        return ranks[self._open[ranks]]

    def next_open(self, threshold: float, start: int) -> int | None:
        """The first undecided position in the list from `start` on, or else the very first.

        Doubts that were skipped come round again before the unclear words begin.
        """
        positions = self.open_ranks(threshold)
        if not len(positions) or start > self.results.count_below(threshold):
            positions = np.flatnonzero(self._open[self.results.listed(threshold)])
        return int(positions[np.searchsorted(positions, start) % len(positions)]) if len(positions) else None

    def _apply(self, utterance: int, place: int, entry: Entry) -> None:
        # A new dictionary, so that other threads may go on reading the old one.
        others = {other: text for other, text in self.decisions(utterance).items() if other != place}
        self._decisions[utterance] = others if entry.text is None else others | {place: entry.text}
        self._corrected.discard((utterance, place))
        if entry.text not in (None, entry.was):
            self._corrected.add((utterance, place))
        if (rank := self.results.rank_of(utterance, place)) is not None:
            self._open[rank] = entry.text is None


def _place(entry: Entry) -> int:
    return gap_place(entry.before or 0) if entry.word is None else word_place(entry.word)
