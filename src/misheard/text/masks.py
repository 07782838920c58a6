"""Masks: what a transcript writes in place of speech that it does not spell out."""

import re
from collections.abc import Iterator
from typing import Literal

Mask = Literal["bleep", "redaction", "unheard"]
"""A bleep hides a word or a number, and a redaction a passage of any length. What is unheard is no secret."""

_NOTES: dict[Mask, re.Pattern[str]] = {
    "bleep": re.compile(
        r"\b(?:bleep|beep\W*$|censor|expletive|profanity|obscenity|swear)|__|\*\*|^\W*[#x-]{2,}\W*$"
    ),
    "redaction": re.compile(
        r"\b(?:redact|anonymi|withheld|removed|deleted|omitted|pii\b|pci\b|ssn\b)"
        r"|^(?:[a-z]+ )?(?:name|person|place|location|address|number|organi[sz]ation)(?: ?\d+)?$"
    ),
    "unheard": re.compile(
        r"\b(?:[iu]naudible|unintellig|incomprehens|indistinct|indiscern|indecipher|unclear|garbled|mumbl"
        r"|cross.?talk|overlap|foreign|speak(?:s|ing) \w|non.english|unk\b)|^[\s?]+$"
    ),
}
_EMPHASIS = re.compile(r"(?<![\w*])(\*{1,3}|__?)(?=\w)[^*_\n]{1,200}(?<!\s)\1(?![\w*])")
_CONSONANT = "[b-df-hj-np-tv-z]"
_BLEEP = re.compile(
    rf"""(?<![^\W\d_]\*)[^\W\d_]\*[^\W\d_](?!\*[^\W\d_]\b)  # sh*t, but not M*A*S*H
    | \*\*\* | [^\W\d_]\*\* | \*\*[^\W\d_]{{1,4}}\b(?![^*\n]{{0,200}}\*\*) | __ | [█■▇]
    | \#{{4}} | (?-i:\bxxx\b) | \bx{{4,}}\b
    | (?=[@\#$%&*!]{{3}})([@\#$%&*])(?!\1)[@\#$%&*] | \w[@\#$%&*]!\w  # @#$%! and s#!t
    | \b({_CONSONANT}){_CONSONANT}?(?:-{{3}}|--(?!\2){_CONSONANT}{{1,2}}(?:ing|ed|er)?\b)  # f--k is no stammer""",
    re.X | re.I,
)


def mask_in_note(note: str) -> Mask | None:
    """For what stands between brackets. `[inaudible]` is a mask, and `[music]` is not."""
    words = re.sub(r"(?<=[^\W_])_(?=[^\W_])", " ", note.casefold())
    return next((mask for mask, pattern in _NOTES.items() if pattern.search(words)), None)


def bleeped_spans(speech: str) -> Iterator[tuple[int, int]]:
    """Where signs stand for a word's letters, as in `f***`. `speech` has its markup blanked."""
    plain = _EMPHASIS.sub(lambda match: re.sub("[*_]", " ", match[0]), speech)
    return (match.span() for match in _BLEEP.finditer(plain))
