"""One utterance's share of every figure. Figures pool these, and intervals resample them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from misheard.evaluation.alignment import Step
from misheard.records import Word


@dataclass
class Judgement:
    """`items` and `counts` are keyed by the section of the report that they belong to.

    items: the confidence of each item, and whether it is wrong.
    unclear: for sections of a result's words, whether each item is unclear.
    scored_phones: the confidence of each phone, and the score that people gave it.
    substitutions: the phone that was said, the phone written for it, and the latter's confidence.
    """

    recording: str
    speaker: str | None = None
    items: dict[str, list[tuple[float, bool]]] = field(default_factory=dict)
    unclear: dict[str, list[bool]] = field(default_factory=dict)
    counts: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    scored_phones: list[tuple[float, float]] = field(default_factory=list)
    substitutions: list[tuple[str, str, float]] = field(default_factory=list)

    def add(self, section: str, confidence: Iterable[float | None], wrong: Iterable[bool]) -> None:
        """Items without a confidence are left out."""
        marked = zip(confidence, wrong, strict=True)
        self.items.setdefault(section, []).extend((c, bool(mark)) for c, mark in marked if c is not None)

    def add_words(self, section: str, words: Sequence[Word], wrong: Iterable[bool]) -> None:
        self.add(section, (word.confidence for word in words), wrong)
        self.unclear.setdefault(section, []).extend(
            word.unclear for word in words if word.confidence is not None
        )

    def add_edits(self, section: str, steps: Sequence[Step]) -> None:
        counts = self.counts[section]
        counts.update(utterances=1, wrong_utterances=int(not all(step.same for step in steps)))
        for step in steps:
            if step.same:
                counts["correct"] += max(len(step.reference), 1)
            elif not step.reference:
                counts["insertions"] += 1
            else:
                counts["substitutions" if step.hypothesis else "deletions"] += 1
