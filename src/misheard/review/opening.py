"""A review that opens on the start of a large file, and takes in the rest while someone listens."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event, Lock

from misheard.errors import MisheardError
from misheard.review.results import RankedResults, ResultsReader
from misheard.review.state import Review

FIRST_BYTES = 1 << 20
_STEP_BYTES = 1 << 16
_PAUSE_SECONDS = 0.03  # longer than the page takes between the requests of one key press
_LONGEST_PAUSE_SECONDS = 2.0


class Opening:
    """`review` is of the file's start until `read_rest` replaces it. Utterances keep their numbers."""

    def __init__(self, path: Path) -> None:
        self._reader = ResultsReader(path)
        self._reader.read(FIRST_BYTES)
        self.review = Review(path, RankedResults(self._reader))
        self.error: MisheardError | None = None
        self._replacing, self._done = Lock(), Event()
        self._requests, self._last_request, self._is_awaited = 0, time.monotonic(), False

    def read_rest(self, on_end: Callable[[], object]) -> None:
        """For a thread of its own. By `on_end`, `review` is whole or there is an `error`."""
        try:
            self._replace()
        except MisheardError as error:
            self.error = error
        finally:
            self._done.set()
        on_end()

    def whole(self) -> Review:
        """Waits for it."""
        if not self.review.results.is_whole:
            self._is_awaited = True
            self._done.wait()
        if self.error:
            raise self.error
        return self.review

    def holding(self, utterance: int) -> Review:
        return self.review if utterance < len(self.review.results) else self.whole()

    def decide(self, utterance: int, place: int, text: str | None, previous: str | None) -> str | None:
        """As `Review.decide`. Gives the decision as it was saved."""
        with self._replacing:
            self.review.decide(utterance, place, text, previous)
            return self.review.decisions(utterance).get(place)

    @contextmanager
    def answering(self) -> Iterator[None]:
        """Around each request, on the event loop."""
        self._requests += 1
        try:
            yield
        finally:
            self._requests, self._last_request = self._requests - 1, time.monotonic()

    def _replace(self) -> None:
        while not self._reader.is_done:
            self._give_way()
            self._reader.read(_STEP_BYTES)
        results = RankedResults(self._reader)
        # The new review reads the decisions from their file, so none may be made meanwhile.
        with self._replacing:
            self.review = Review(results.path, results)

    def _give_way(self) -> None:
        """Reading holds Python's lock, which would make each request several times as slow."""
        latest = time.monotonic() + _LONGEST_PAUSE_SECONDS
        while not self._is_awaited and (now := time.monotonic()) < latest:
            if not self._requests and now - self._last_request > _PAUSE_SECONDS:
                return
            time.sleep(_PAUSE_SECONDS)
