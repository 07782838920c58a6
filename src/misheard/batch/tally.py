"""The sums over a run's results that decide its exit status and its last words."""

from dataclasses import dataclass

from misheard.records import Failure, Result


@dataclass
class Tally:
    """doubted: the words below `threshold`."""

    threshold: float = 0.5
    failed: int = 0
    least_confidence: float = 1.0
    words: int = 0
    doubted: int = 0

    def add(self, result: Result | Failure) -> None:
        if isinstance(result, Failure):
            self.failed += 1
            return
        scores = [word.confidence for word in result.words if word.confidence is not None]
        self.least_confidence = min(self.least_confidence, result.confidence)
        self.words += len(scores)
        self.doubted += sum(score < self.threshold for score in scores)
