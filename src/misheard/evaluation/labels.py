"""Which words of a text are wrong, given what was really said."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from misheard.evaluation.alignment import Costs, Step, Text, Unit, align
from misheard.evaluation.references import Choice
from misheard.text.languages import rules_of
from misheard.text.tokens import Token, tokenize

_HAN = re.compile("([\u3400-\u9fff\uf900-\ufaff\U00020000-\U000323af])")
# Of two alignments with as many edits, the one that matches more words blames fewer right ones.
_COSTS = Costs(substitution=4, skip=3)


@dataclass(frozen=True)
class Marking:
    """`steps` align the text with the reference; their hypothesis units are owned by token indices."""

    steps: list[Step]
    wrong: list[int]
    missing: list[int]


def label_words(text: str, reference: str, language: str = "en") -> tuple[list[int], list[int]]:
    """The indices of the wrong tokens of `text`, and of the tokens before which speech is missing.

    Case, punctuation, hyphens, spacing, digits and accents are forgiven, and in English titles and British
    spelling; homophones are not. Markup is never wrong.
    A gap beside a wrong word is part of that error, so is not listed.
    """
    found = mark(tokenize(text, language), tokenize(reference, language), language)
    return found.wrong, found.missing


def mark(tokens: Sequence[Token], reference: Sequence[Token], language: str = "en") -> Marking:
    steps = align(_spoken(reference, language), _spoken(tokens, language), _COSTS, join=True)
    runs = [(same, list(run)) for same, run in groupby(steps, lambda step: step.same)]
    wrong = {unit.owner for step in steps if not step.same for unit in step.hypothesis}
    gaps = []
    for index, (same, run) in enumerate(runs):
        if not same and not any(step.hypothesis for step in run):
            before = runs[index - 1][1][-1].hypothesis[-1].owner if index else -1
            after = runs[index + 1][1][0].hypothesis[0].owner if index + 1 < len(runs) else len(tokens)
            if before == after:
                wrong.add(after)
            gaps.append((before, after))
    missing = [after for before, after in gaps if before not in wrong and after not in wrong]
    return Marking(steps, sorted(wrong), missing)


@lru_cache(maxsize=65_536)
def plain_words(text: str, language: str = "en") -> tuple[str, ...]:
    """The words as written, less case, punctuation and what else cannot be heard. Each Han character is a word."""
    whole = re.sub("['’\u200c\u200d]", "", unicodedata.normalize("NFKC", text))
    kept = "".join(character if unicodedata.category(character)[0] in "LMN" else " " for character in whole)
    return tuple(filter(None, map(rules_of(language).compared, _HAN.sub(r" \1 ", kept).split())))


def is_markup(token: Token) -> bool:
    return not token.readings and not token.foreign


def _spoken(tokens: Sequence[Token], language: str) -> Text:
    return [
        Choice(tuple(tuple(Unit(word, index) for word in reading) for reading in readings))
        for index, token in enumerate(tokens)
        if (readings := _readings(token, language))
    ]


def _readings(token: Token, language: str) -> list[tuple[str, ...]]:
    if is_markup(token):
        return []
    rules = rules_of(language)
    said = rules.spelled_out(token.text, token.readings) or [(token.text,)]
    written = (plain_words(" ".join(words), language) for words in said)
    return list(dict.fromkeys(tuple(map(rules.standard_spelling, words)) for words in written if words))
