"""A text beside what a recogniser heard, by a language's own rules and not by English ones."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from misheard.layout import in_running_text
from misheard.text.comparison import Comparison, compare
from misheard.text.dressing import bare
from misheard.text.language import LanguageRules
from misheard.text.readings import Reading
from misheard.text.tokens import Token


def compare_by(rules: LanguageRules, tokens: Sequence[Token], heard: Sequence[Token]) -> Comparison:
    @cache
    def letters(reading: Reading) -> str:
        return "".join(map(rules.compared, reading))

    def written(words: Sequence[int]) -> str:
        owners = dict.fromkeys(comparison.owners[word] for word in words)
        text = in_running_text([bare(heard[owner]) for owner in owners])
        return rules.in_script_of(text, "".join(token.text for token in tokens))

    def is_other_character(index: int) -> bool:
        """Chinese is read by sound, but a character that only sounds the same is another word."""
        own, theirs = bare(tokens[index]), written(comparison.opposite[index])
        is_numeral = any(map(str.isnumeric, own + theirs))
        return (
            len(own) == len(theirs) == 1 and not is_numeral and rules.compared(own) != rules.compared(theirs)
        )

    comparison = compare(tokens, heard, letters)
    same = [
        is_same and (bool(rules.separator) or not is_other_character(index))
        for index, is_same in enumerate(comparison.same)
    ]
    return replace(comparison, same=same, in_own_spelling=written)
