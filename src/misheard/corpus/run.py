"""A corpus through one function, in order. One bad utterance does not stop the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from misheard.corpus.threads import in_threads
from misheard.errors import InputError
from misheard.progress import tracked
from misheard.records import Failure, Result, Utterance

Outcome = TypeVar("Outcome")


def run_corpus(
    items: Sequence[Utterance | Failure], work: Callable[[Utterance], Result], at_once: int = 1
) -> Iterator[Result | Failure]:
    return _outcomes(items, lambda item: replace(work(item), id=item.id, speaker=item.speaker), at_once)


def each_utterance(
    items: Sequence[Utterance | Failure], work: Callable[[Utterance], object], skip: Callable[[str], None]
) -> None:
    """For work that gives no result of its own. `skip` is told why an utterance could not be done."""
    for outcome in _outcomes(items, work):
        if isinstance(outcome, Failure):
            skip(outcome.error)


def _outcomes(
    items: Sequence[Utterance | Failure], work: Callable[[Utterance], Outcome], at_once: int = 1
) -> Iterator[Outcome | Failure]:
    """An InputError becomes a Failure. Any other error would hit every utterance, so it ends the run."""

    def outcome(item: Utterance | Failure) -> Outcome | Failure:
        try:
            return item if isinstance(item, Failure) else work(item)
        except InputError as error:
            return Failure(id=item.id, error=str(error))

    return tracked(in_threads(outcome, items, at_once), "Listening", len(items))
