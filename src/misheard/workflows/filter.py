"""A corpus split by its results into what is kept and what is doubted, each in the layout that it came in."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from misheard.errors import InputError
from misheard.formats.corpora.layout import Corpus, Item, matched, new_folder
from misheard.records import Failure, Result, Seconds, Utterance

Rule = Callable[[Result], bool]


@dataclass
class Side:
    """`unchecked` counts utterances that failed or have no result. Their length is not known.

    `unclear` counts those that would have been kept but for an unclear word.
    """

    indices: list[int] = field(default_factory=list)
    seconds: Seconds = 0.0
    unchecked: int = 0
    unclear: int = 0


def text_rule(threshold: float | None) -> Rule:
    return lambda result: result.accepted if threshold is None else result.confidence >= threshold


def word_rule(threshold: float) -> Rule:
    """A promise is about words: every one must reach `threshold`, and nothing may be likely to be missing."""
    return lambda result: (
        all(word.confidence is None or word.confidence >= threshold for word in result.words)
        and all(omission.probability <= 0.5 for omission in result.omissions)
    )


def split(items: Sequence[Item], results: Sequence[Result | Failure], keeps: Rule) -> dict[str, Side]:
    """Results go by id, and in order where ids repeat. One that is for another text is an error."""
    found = matched((item.id for item in items), ((outcome.id, outcome) for outcome in results))
    sides = {"kept": Side(), "doubted": Side()}
    for index, (item, result) in enumerate(zip(items, found, strict=True)):
        if isinstance(result, Result) and isinstance(item, Utterance):
            if item.text is not None and item.text.split() != result.text.split():
                raise InputError(f"the text of {item.id!r} is not the one that was checked")
            passes, is_unclear = keeps(result), any(word.unclear for word in result.words)
            side = sides["kept" if passes and not is_unclear else "doubted"]
            side.unclear += passes and is_unclear
            side.seconds += result.duration or item.duration or 0.0
        else:
            side = sides["doubted"]
            side.unchecked += 1
        side.indices.append(index)
    strays = Counter(outcome.id for outcome in results) - Counter(item.id for item in items)
    if stray := next(iter(strays), None):
        raise InputError(f"it has no utterance {stray!r}")
    return sides


def write_sides(corpus: Corpus, sides: dict[str, Side], folder: Path) -> None:
    """`folder` appears whole or not at all."""
    with new_folder(folder.resolve(), parents=True) as scratch:
        for name, side in sides.items():
            (scratch / name).mkdir()
            corpus.write_part(side.indices, scratch / name)
