"""A corpus through one function, in order. One bad utterance does not stop the rest."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from misheard.errors import InputError
from misheard.progress import tracked
from misheard.records import Failure, Result, Utterance


def run_corpus(
    items: Sequence[Utterance | Failure], work: Callable[[Utterance], Result]
) -> Iterator[Result | Failure]:
    """An InputError becomes a Failure. Any other error would hit every utterance, so it ends the run."""
    for item in tracked(items, "Listening", len(items)):
        if isinstance(item, Failure):
            yield item
            continue
        try:
            yield replace(work(item), id=item.id, speaker=item.speaker)
        except InputError as error:
            yield Failure(id=item.id, error=str(error))
