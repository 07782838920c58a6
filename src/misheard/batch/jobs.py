"""What each command does with every utterance. A job is plain data, so it can be sent to workers and compared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from misheard.batch.model_choice import ModelChoice
from misheard.batch.verify_corpus import verify_utterance
from misheard.errors import UsageError
from misheard.records import Result, Utterance

if TYPE_CHECKING:
    from misheard.model import Model
    from misheard.tasks.listen.task import Grammar
    from misheard.tasks.verify.options import Options

Work = Callable[[Utterance], Result]
Warn = Callable[[str], None]


@dataclass(frozen=True, kw_only=True)
class Job:
    """channel: for the utterances that name none of their own."""

    choice: ModelChoice
    channel: int | None = None

    def prepare(self, model: "Model", warn: Warn) -> Work:
        raise NotImplementedError

    def start(self, threads: int) -> Work:
        """On a worker. The command has given the warnings already."""
        return self.prepare(self.choice.load(threads), lambda _: None)

    def settings(self) -> dict[str, Any]:
        """All that decides the results, by name."""
        settings = {"command": type(self).__name__.lower()} | _flattened(self)
        del settings["cache"]
        return settings

    def rooted(self) -> Self:
        """The same job for a process in another working folder."""
        cache = self.choice.cache
        return _rooted(replace(self, choice=replace(self.choice, cache=cache and cache.absolute())))

    def _heard(self, task: Callable[..., Result], utterance: Utterance) -> Result:
        channel = utterance.channel or self.channel
        result = task(utterance.audio, offset=utterance.offset, duration=utterance.duration, channel=channel)
        return replace(result, channel=channel, recording=utterance.recording)


@dataclass(frozen=True, kw_only=True)
class Verify(Job):
    """corpus: where the results say that they came from."""

    options: "Options"
    corpus: str | None = None

    def prepare(self, model: "Model", warn: Warn) -> Work:
        return lambda utterance: replace(
            verify_utterance(utterance, model, self.options, self.channel), corpus=self.corpus
        )


@dataclass(frozen=True, kw_only=True)
class Transcribe(Job):
    threshold: float
    decoder: str
    lm: Path | None

    def prepare(self, model: "Model", warn: Warn) -> Work:
        from misheard.tasks.transcribe.task import transcribe

        task = partial(transcribe, model=model, threshold=self.threshold, decoder=self.decoder, lm=self.lm)
        return partial(self._heard, task)


@dataclass(frozen=True, kw_only=True)
class Listen(Job):
    grammar: Path
    lists: Path | None = None
    context: Mapping[str, str] = field(default_factory=dict)
    measure: str | None = None
    threshold: float | None = None

    def compiled(self, model: "Model", warn: Warn) -> "Grammar":
        from misheard.tasks.listen.task import Grammar

        grammar = Grammar(self.grammar, model=model, lists=self.lists, context=self.context)
        for warning in grammar.warnings:
            warn(warning)
        return grammar

    def prepare(self, model: "Model", warn: Warn) -> Work:
        from misheard.tasks.listen.task import listen

        task = partial(listen, self.compiled(model, warn), measure=self.measure, threshold=self.threshold)
        return partial(self._heard, task)


def _parts(record: Any) -> dict[str, Any]:
    parts = {one.name: getattr(record, one.name) for one in fields(record)}
    # A calibration is a name or a file.
    if (name := parts.get("calibration")) and Path(name).exists():
        parts["calibration"] = Path(name)
    return parts


def _flattened(record: Any) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for name, value in _parts(record).items():
        flat |= _flattened(value) if is_dataclass(value) else {name: value}
    return flat


def _rooted(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return replace(value, **{name: _rooted(part) for name, part in _parts(value).items()})
    if isinstance(value, Path) and value.is_fifo():
        raise UsageError(f"{value}: is a pipe, which workers cannot read; save it as a file")
    # What is not there is the name of a model.
    return value.absolute() if isinstance(value, Path) and value.exists() else value
