"""A grammar that is a list of phrases."""

from collections.abc import Iterable

from misheard.errors import InputError
from misheard.grammar.tree import OneOf, Rules, Say


def phrase_rules(lines: Iterable[str], source: str) -> Rules:
    """Blank lines and repeats are skipped."""
    phrases: dict[str, Say] = {}
    for number, line in enumerate(lines, 1):
        phrase = " ".join(line.split())
        if any(sign in phrase for sign in "|{}[]<>"):
            raise InputError(
                f"{source}:{number}: a list of phrases has no brackets or bars; "
                "write each phrase out, or use JSGF and begin the file with '#JSGF V1.0;'"
            )
        if phrase:
            phrases.setdefault(phrase.lower(), Say(phrase, f"{source}:{number}"))
    return Rules(source, OneOf(tuple(phrases.values())), {})
