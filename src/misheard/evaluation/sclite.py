"""Recognised words against STM segments, by the rules of NIST's sclite."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from misheard.evaluation.alignment import Costs, Unit, align
from misheard.evaluation.judgement import Judgement
from misheard.evaluation.references import TimedWords, Track, Turn, middle, replaced
from misheard.records import Word

_COSTS = Costs(substitution=4, skip=3, optional_skip=2)
_PUNCTUATION = '.,;:!?¿¡…"“”«»()—–。，、！？ '


@dataclass(frozen=True, kw_only=True)
class Rules:
    """characters: sclite's `-c NOASCII DH`. optional_words: its `-D`."""

    characters: bool = False
    optional_words: bool = False

    def units(self, word: str, owner: int = 0) -> list[Unit]:
        word = unicodedata.normalize("NFC", word).lower()
        optional = self.optional_words and len(word) > 2 and word[0] + word[-1] == "()"
        if optional:
            word = word[1:-1]
        parts = re.findall(r"[\0-\x7f]+|.", word.replace("-", "") or word) if self.characters else [word]
        return [Unit(part, owner, optional) for part in parts]


def without_punctuation(word: Word) -> list[Word]:
    """A word of a result as a CTM file would have it."""
    bare = word.word.replace("’", "'").strip(_PUNCTUATION)
    return [replace(word, word=bare)] if bare else []


def judge_track(track: Track, turns: Sequence[Turn], words: TimedWords, rules: Rules) -> list[Judgement]:
    return [
        _judge_turn(track, turn, said, rules)
        for turn, said in zip(turns, _by_turn(turns, words), strict=True)
        if not turn.ignored
    ]


def _by_turn(turns: Sequence[Turn], words: TimedWords) -> Iterator[TimedWords]:
    """A word joins the first segment that ends after its middle. The last segment takes the rest."""
    first = 0
    for turn in turns[:-1]:
        last = first
        while last < len(words) and middle(words[last]) < turn.end:
            last += 1
        yield words[first:last]
        first = last
    yield words[first:]


def _judge_turn(track: Track, turn: Turn, words: TimedWords, rules: Rules) -> Judgement:
    confidences: list[float | None] = []

    def units(word: Word) -> list[Unit]:
        confidences.append(word.confidence)
        return rules.units(word.word, len(confidences) - 1)

    aligned = align(replaced(turn.words, rules.units), replaced(words, units), _COSTS)
    steps, judgement = [], Judgement(track.recording, turn.speaker)
    for step in aligned:
        present = step.reference + step.hypothesis
        left_out = len(present) == 1 and present[0].optional
        steps.append(replace(step, same=True) if left_out else step)
        # sclite counts a skipped optional word as right, and as sure of it.
        confidence = confidences[step.hypothesis[0].owner] if step.hypothesis else 1.0 if left_out else None
        judgement.add("words", [confidence], [not steps[-1].same])
    judgement.add_edits("recognition", steps)
    return judgement
