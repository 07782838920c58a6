"""The sums over a run's results that decide its exit status and its last words."""

from dataclasses import dataclass

from misheard.formats.results.marks import is_unclear
from misheard.records import Failure, Result


@dataclass
class Tally:
    """doubted: the words below `threshold`. unclear: those of the others that could not be checked."""

    threshold: float = 0.5
    failed: int = 0
    least_confidence: float = 1.0
    words: int = 0
    doubted: int = 0
    unclear: int = 0

    def add(self, result: Result | Failure) -> None:
        if isinstance(result, Failure):
            self.failed += 1
            return
        scores = [word.confidence for word in result.words if word.confidence is not None]
        self.least_confidence = min(self.least_confidence, result.confidence)
        self.words += len(scores)
        self.doubted += sum(score < self.threshold for score in scores)
        self.unclear += sum(is_unclear(word, self.threshold) for word in result.words)

    def share(self, words: int) -> str:
        return f"{words:,} of {self.words:,} words ({words / max(self.words, 1):.1%})"
