"""Vosk's `phrase_list`, which allows its phrases and also any other string of their words."""

from collections.abc import Sequence
from dataclasses import replace

from misheard.formats.grammars.phrases import phrase_rules
from misheard.grammar.tree import Repeat
from misheard.model import Model
from misheard.records import SAMPLE_RATE, Floats, Result, Seconds
from misheard.serve.uploads import check_grammar_size
from misheard.tasks.listen.command_audio import speller_of
from misheard.tasks.listen.grammar import Grammar
from misheard.tasks.listen.judge import Judge, ListenOptions
from misheard.tasks.listen.stream_readers import Commands, Progress
from misheard.text.tokens import tokenize

_NAME = "phrase_list"


def sayable(phrases: Sequence[str], model: Model) -> tuple[list[str], list[str]]:
    """The phrases without the words that the model cannot say, which Vosk ignores too; and those words."""
    check_grammar_size(phrase_rules(phrases, _NAME), _NAME)
    speller = speller_of(model)
    ignored = dict.fromkeys(
        word
        for word in dict.fromkeys(" ".join(phrases).split())
        for token in tokenize(word, model.lexicon.read_as)
        if (token.foreign or token.readings) and not speller.can_say(token)
    )
    kept = [" ".join(word for word in phrase.split() if word not in ignored) for phrase in phrases]
    return kept, list(ignored)


class NoPhrases:
    """The reader for a list of which nothing is left. Other speech must not pass for its commands."""

    def so_far(self, scores: Floats, samples: Floats) -> Progress:
        return Progress("", 1, prepare=False)

    def verdict(self, samples: Floats, start: Seconds) -> Result:
        return Result(text="", confidence=0.0, accepted=False, words=())


class Phrases:
    """A stream's reader. The phrases are tried first, so a command is judged as `listen` would judge it."""

    def __init__(self, phrases: Sequence[str], model: Model, threshold: float) -> None:
        strict = phrase_rules(phrases, _NAME)
        parts = phrase_rules([*phrases, *(word for phrase in phrases for word in phrase.split())], _NAME)
        loose = replace(parts, root=Repeat(parts.root, 1, None))
        self._strict, self._loose = (
            Judge.of(Grammar(rules, model=model), model, ListenOptions(threshold=threshold))
            for rules in (strict, loose)
        )
        self._phrases = {" ".join(phrase.lower().split()) for phrase in phrases}

    def so_far(self, scores: Floats, samples: Floats) -> Progress:
        progress = Commands(self._loose).so_far(scores, samples)
        said = progress.text.lower()
        is_unfinished = said not in self._phrases and any(one.startswith(f"{said} ") for one in self._phrases)
        return progress._replace(patience=2 if is_unfinished else 1)

    def verdict(self, samples: Floats, start: Seconds) -> Result:
        clip, end = self._strict.audio(samples), start + len(samples) / SAMPLE_RATE
        command = self._strict.verdict(clip, start, end)
        if command.accepted:
            return command
        words = self._loose.verdict(clip, start, end)
        # A phrase that was rejected gets no second chance.
        return words if words.accepted and words.text.lower() not in self._phrases else command
