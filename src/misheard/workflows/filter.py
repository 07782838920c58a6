"""A corpus split by its results into what is kept and what is doubted, each in the layout that it came in."""

import secrets
import shutil
from collections import defaultdict, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from misheard.errors import InputError, UsageError
from misheard.formats.corpora.layout import Corpus, Item
from misheard.records import Failure, Result, Seconds, Utterance

Rule = Callable[[Result], bool]


@dataclass
class Side:
    """`unchecked` counts utterances that failed or have no result. Their length is not known."""

    indices: list[int] = field(default_factory=list)
    seconds: Seconds = 0.0
    unchecked: int = 0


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
    waiting: dict[str, deque[Result | Failure]] = defaultdict(deque)
    for outcome in results:
        waiting[outcome.id].append(outcome)
    sides = {"kept": Side(), "doubted": Side()}
    for index, item in enumerate(items):
        result = waiting[item.id].popleft() if waiting.get(item.id) else None
        if isinstance(result, Result) and isinstance(item, Utterance):
            if item.text is not None and item.text.split() != result.text.split():
                raise InputError(f"the text of {item.id!r} is not the one that was checked")
            side = sides["kept" if keeps(result) else "doubted"]
            side.seconds += result.duration or item.duration or 0.0
        else:
            side = sides["doubted"]
            side.unchecked += 1
        side.indices.append(index)
    if stray := next((name for name, left in waiting.items() if left), None):
        raise InputError(f"it has no utterance {stray!r}")
    return sides


def check_destination(folder: Path, corpus: Path) -> None:
    if folder.is_symlink() or (folder.exists() and (not folder.is_dir() or any(folder.iterdir()))):
        raise UsageError(f"{folder}: already exists; give -o a new folder")
    if corpus.is_dir() and folder.resolve().is_relative_to(corpus.resolve()):
        raise UsageError(
            f"{folder}: is inside the corpus, which is never changed; give -o a folder outside it"
        )


def write_sides(corpus: Corpus, sides: dict[str, Side], folder: Path) -> None:
    """`folder` appears whole or not at all."""
    folder = folder.resolve()
    scratch = folder.with_name(f".{folder.name}.{secrets.token_hex(4)}.part")
    try:
        for name, side in sides.items():
            (scratch / name).mkdir(parents=True)
            corpus.write_part(side.indices, scratch / name)
        scratch.replace(folder)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror or error}); check the folder and its free space"
        ) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
