"""What comes of one utterance. One bad utterance does not stop the rest."""

import errno
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from misheard.batch.job import Work
from misheard.errors import InputError, MisheardError
from misheard.io.progress import tracked
from misheard.records import Failure, Result, Utterance

Item = TypeVar("Item")
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def outcome_of(work: Work, item: Utterance | Failure, folder: Path | None = None) -> Result | Failure:
    """An error that would hit every utterance is raised. `folder` stands in for the working folder."""
    if isinstance(item, Failure):
        return item
    audio = item.audio if folder is None or item.audio.absolute() == item.audio else folder / item.audio
    try:
        return work(item, audio)
    except Exception as error:
        return Failure(id=item.id, error=_cause(error, audio).replace(str(Path(audio)), str(item.audio)))


def _cause(error: Exception, audio: Path) -> str:
    if _is_for_lack_of_room(error):
        raise (
            error if isinstance(error, MisheardError) else InputError(f"{error}; free some space on the disk")
        )
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MisheardError):
        raise error
    if isinstance(error, MemoryError):
        return (
            f"{audio}: needs more memory than there is; lower --threads, or split it into shorter recordings"
        )
    place = traceback.extract_tb(error.__traceback__)[-1]
    fault = f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}: {error}".splitlines()[0]
    return f"{audio}: met a fault in misheard ({fault[:300]}); please report it"


def _is_for_lack_of_room(error: BaseException | None) -> bool:
    """A full cache or temporary folder is no fault of the utterance's."""
    return error is not None and (
        getattr(error, "errno", None) in _NO_ROOM or _is_for_lack_of_room(error.__context__)
    )


def usable(items: Iterable[Item | Failure], skip: Callable[[str], None]) -> Iterator[Item]:
    """`skip` is told of each failure among `items`."""
    for item in items:
        if isinstance(item, Failure):
            skip(item.error)
        else:
            yield item


def each_utterance(
    items: Sequence[Utterance | Failure], work: Callable[[Utterance], object], skip: Callable[[str], None]
) -> None:
    """For work that gives no result of its own. `skip` is told why an utterance could not be done."""
    for item in usable(tracked(items, "Listening", len(items)), skip):
        try:
            work(item)
        except InputError as error:
            skip(str(error))
