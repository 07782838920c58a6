"""`listen` as a task for a batch."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from misheard.model import Model
from misheard.records import Result, Utterance
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.listen.grammar import Grammar
from misheard.tasks.listen.judge import Judge, ListenOptions
from misheard.tasks.listen.task import listened


@dataclass(frozen=True)
class Listen:
    grammar: Path
    options: ListenOptions = field(default_factory=ListenOptions)
    lists: Path | None = None
    context: Mapping[str, str] = field(default_factory=dict)

    def read(self, model: Model, warn: Callable[[str], None]) -> Grammar:
        grammar = Grammar(self.grammar, model=model, lists=self.lists, context=self.context)
        for warning in grammar.warnings:
            warn(warning)
        return grammar

    def prepare(self, model: Model, warn: Callable[[str], None]) -> Callable[[Utterance, Path], Result]:
        judge = Judge.of(self.read(model, warn), model, self.options)
        return lambda utterance, audio: listened(AudioInput.of(utterance, audio), judge)
