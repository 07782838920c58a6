"""A corpus through one function, in order. One bad utterance does not stop the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from misheard.errors import InputError
from misheard.progress import tracked
from misheard.records import Failure, Result, Utterance

Outcome = TypeVar("Outcome")


def run_corpus(
    items: Sequence[Utterance | Failure], work: Callable[[Utterance], Result]
) -> Iterator[Result | Failure]:
    return _outcomes(items, lambda item: replace(work(item), id=item.id, speaker=item.speaker))


def each_utterance(
    items: Sequence[Utterance | Failure], work: Callable[[Utterance], object], skip: Callable[[str], None]
) -> None:
    """For work that gives no result of its own. `skip` is told why an utterance could not be done."""
    for outcome in _outcomes(items, work):
        if isinstance(outcome, Failure):
            skip(outcome.error)


def _outcomes(
    items: Sequence[Utterance | Failure], work: Callable[[Utterance], Outcome]
) -> Iterator[Outcome | Failure]:
    """An InputError becomes a Failure. Any other error would hit every utterance, so it ends the run."""
    for item in tracked(items, "Listening", len(items)):
        try:
            yield item if isinstance(item, Failure) else work(item)
        except InputError as error:
            yield Failure(id=item.id, error=str(error))
