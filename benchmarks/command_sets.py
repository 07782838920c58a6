"""The sets of commands, each with its grammars."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from harness import rows

from misheard.audio.decode import load_audio
from misheard.evaluation.labels import plain_words
from misheard.model import Model
from misheard.tasks.listen.command_audio import CommandAudio
from misheard.tasks.listen.grammar import Grammar, compiled

sys.path.append(str(Path(__file__).parents[1] / "recipes"))
from commands_clips import grammars_of

WORD_SETS = ("commands", "digits-8k", "mandarin")


class CommandSet:
    """`grammars` has its `own`. A list of words also has a `mirror`, of as many words from outside it."""

    def __init__(self, data, name, split, cache):
        self.model = Model(language="zh" if name == "mandarin" else "en", threads=1, cache=cache)
        self.rows = rows(data / name / f"{split}.jsonl")
        sources = grammars_of(data, "commands" if name == "noise" else name)
        self.grammars = {
            which: Listed(source, Grammar(source, model=self.model)) for which, source in sources.items()
        }

    def clips(self):
        return (CommandAudio.of(self.model, load_audio(row["audio_filepath"])[:]) for row in self.rows)

    def inside(self, which):
        words = self.grammars[which].source
        return np.array(["slots" in row or row.get("text") in words for row in self.rows])

    def right(self, meanings):
        """A meaning of None is no sentence."""
        return np.array(
            [
                meant is not None and _is_meant(row, meant)
                for row, meant in zip(self.rows, meanings, strict=True)
            ]
        )


@dataclass(frozen=True)
class Listed:
    source: Path | list[str]
    grammar: Grammar

    @property
    def recogniser(self):
        return compiled(self.grammar, None)[0]


def _is_meant(row, meant):
    if "slots" in row:
        return meant.slots == row["slots"]
    return "text" in row and plain_words(meant.text) == plain_words(row["text"])
