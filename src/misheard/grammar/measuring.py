"""A grammar against a posteriorgram that a user brings, for the public measures."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol, runtime_checkable

import numpy as np

from misheard.errors import UsageError
from misheard.grammar.recognise import Recogniser, Sentence, frame_scores
from misheard.grammar.tree import OneOf, Rules, Say
from misheard.grammar.word_net import word_net
from misheard.records import Floats, Posteriorgram, Word
from misheard.search.beam import Beam
from misheard.search.units import Speller
from misheard.text.lexicon import Lexicon


@runtime_checkable
class Compiled(Protocol):
    """What `misheard.Grammar` offers to the layers below it."""

    def _in_labels(self, labels: tuple[str, ...]) -> tuple[Recogniser, str]: ...


AnyGrammar = Compiled | Iterable[str] | Mapping[str, str]


@dataclass(frozen=True)
class Recognised:
    """The nearest sentence, and a measure of it and of each of its words. If none fits, `text` is empty."""

    text: str = ""
    confidence: float = 0.0
    words: tuple[Word, ...] = ()


@dataclass(frozen=True, eq=False)
class Searched:
    """`scores` are the `frame_scores` of `labels`, of which the first is silence."""

    labels: tuple[str, ...]
    language: str
    scores: Floats
    sentence: Sentence | None


def searched(posteriorgram: Posteriorgram, grammar: AnyGrammar, language: str) -> Searched:
    if posteriorgram.ctc:
        raise UsageError("a CTC model's spikes are not phones that last; use plain posteriors of phones")
    phones = _silence_first(posteriorgram)
    if isinstance(grammar, Compiled):
        recogniser, language = grammar._in_labels(phones.labels)
    else:
        recogniser = _of_phrases(grammar, phones.labels, language)
    scores = frame_scores(phones)
    best = next(iter(recogniser.recognise(scores, Beam()).sentences), None)
    return Searched(phones.labels, language, scores, best if best and best.entries else None)


def _of_phrases(phrases: Iterable[str], labels: tuple[str, ...], language: str) -> Recogniser:
    listed = list(phrases) if isinstance(phrases, Iterable) and not isinstance(phrases, str) else []
    sounds = phrases if isinstance(phrases, Mapping) else {}
    if not listed or not all(isinstance(text, str) for text in [*listed, *sounds.values()]):
        raise UsageError("give a misheard.Grammar, a list of phrases, or a dict of words and their phones")
    lexicon = Lexicon(language, {word: [tuple(sound.split())] for word, sound in sounds.items()})
    rules = Rules("the phrases", OneOf(tuple(Say(text, "the phrases") for text in dict.fromkeys(listed))), {})
    return Recogniser.of(word_net(rules, lexicon.read_as), Speller(labels, lexicon), len(labels))


def _silence_first(phones: Posteriorgram) -> Posteriorgram:
    order = np.roll(np.arange(len(phones.labels)), -phones.silence)
    return replace(
        phones,
        log_probs=phones.log_probs[:, order],
        labels=tuple(phones.labels[column] for column in order),
        silence=0,
        log_priors=None if phones.log_priors is None else phones.log_priors[order],
    )
