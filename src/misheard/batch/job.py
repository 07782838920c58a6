"""A task with its model. A job is plain data, so it can be sent to workers and compared."""

from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Self

from misheard.batch.model_choice import ModelChoice
from misheard.errors import UsageError
from misheard.records import Result, Utterance

if TYPE_CHECKING:
    from misheard.model import Model

Work = Callable[[Utterance, Path], Result]
"""Takes an utterance, and the path at which this process finds its audio."""
Warn = Callable[[str], None]


class Task(Protocol):
    """A frozen dataclass, named after its command. Its fields are all that decides its results."""

    def prepare(self, model: "Model", warn: Warn) -> Work: ...


@dataclass(frozen=True)
class Job:
    """channel: for the utterances that name none. A corpus's own outranks it, since its text is for that one."""

    task: Task
    choice: ModelChoice
    channel: int | None = None
    track: int | None = None

    def prepare(self, model: "Model", warn: Warn) -> Work:
        from misheard.audio.decode import located_speech
        from misheard.tasks.language import expected_language

        work = self.task.prepare(model, warn)
        return lambda item, audio: work(
            located_speech(
                item,
                audio,
                self.channel,
                self.track,
                lambda: expected_language(model, item.text, item.language),
            ),
            audio,
        )

    def settings(self) -> dict[str, Any]:
        """All that decides the results, by name."""
        settings = {"command": type(self.task).__name__.lower()} | _flattened(self)
        del settings["cache"], settings["threads"]
        return settings

    def rooted(self) -> Self:
        """The same job for a process in another working folder."""
        cache = self.choice.cache
        return _rooted(replace(self, choice=replace(self.choice, cache=cache and cache.absolute())))


def _parts(record: Any) -> dict[str, Any]:
    parts = {one.name: getattr(record, one.name) for one in fields(record)}
    # A calibration is a name or a file.
    if (name := parts.get("calibration")) and Path(name).exists():
        parts["calibration"] = Path(name)
    return parts


def _flattened(record: Any) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    deciding = {one.name for one in fields(record) if one.compare}
    for name, value in ((name, value) for name, value in _parts(record).items() if name in deciding):
        flat |= _flattened(value) if is_dataclass(value) else {name: value}
    return flat


def _rooted(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{name: _rooted(part) for name, part in _parts(value).items()})
    if isinstance(value, Path) and value.is_fifo():
        raise UsageError(f"{value}: is a pipe, which workers cannot read; save it as a file")
    # What is not there is the name of a model.
    return value.absolute() if isinstance(value, Path) and value.exists() else value
