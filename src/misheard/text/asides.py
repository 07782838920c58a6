"""What a text's form sets apart, so that it may or may not have been said: notes, labels and footnote marks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from misheard.text.english.abbreviations import ABBREVIATIONS, BEFORE_NUMBER
from misheard.text.markup import without_styles
from misheard.text.masks import Mask, mask_in_note

_NOTE = re.compile(
    r"""\[[^\[\]]{0,200}\] | 【[^【】]{0,200}】 | \{[^{}]{0,200}\} | \(\([^()]{0,200}\)\) | \([^()]{1,200}\)
    | （[^（）]{1,200}） | <\w[\w -]{0,40}> | (?<![\w*])\*[^\W\d_][^*\n]{0,60}(?<!\s)\*(?![\w*])""",
    re.X,
)
_WORD = r"[^\W\d_][\w.'’-]{0,30}"
_LABEL = re.compile(
    rf"(?:^[\W_]{{0,12}}?|(?<=[.?!…] ))(?P<label>(?P<name>(?:{_WORD} ){{0,3}}{_WORD})(?: \#?\d{{1,3}})?)"
    r"(?: ?[(\[][^()\[\]\n]{1,40}[)\]])?[*\u2060]{0,20} ?:(?=[*\u2060]{0,20}(?:\s|$))",
    re.M,
)
_SHOUTED_LINE = re.compile(r"^[^\w\n]{0,12}[A-Z][A-Z ,'’-]{2,60}[A-Z](?=[ \u2060]*$)", re.M)
_RAISED = "[⁰¹²³⁴-⁹]"
_FOOTNOTE = re.compile(
    rf"""(?:(?<=[^\W\d_]{{3}})|(?<![\w⁻]))(?<!{_RAISED}){_RAISED}{{1,3}}(?!{_RAISED})
    | (?:(?<![\w.])(?P<word>[^\W\d_]{{2,30}})[.,;:!?”’")]{{1,3}} | (?<![\w.])[a-z]{{4,30}}\^?)
      (?P<number>\d{{1,3}}(?:[,–-]\d{{1,3}}){{0,5}})(?!\S)""",
    re.X,
)


@dataclass(frozen=True)
class Aside:
    """Characters `start <= index < end`. `mask` is what it stands for if it was not said."""

    start: int
    end: int
    mask: Mask | None = None


def asides(text: str) -> list[Aside]:
    """Ordinary words are never among them: each is marked by brackets, a colon, capitals or its place."""
    text = without_styles(text)
    notes = (
        Aside(*match.span(), "unheard" if match[0][:2] == "((" else mask_in_note(match[0][1:-1]))
        for match in _NOTE.finditer(text)
    )
    found: list[Aside] = []
    for one in sorted([*notes, *_labels(text), *_shouted(text), *_footnotes(text)], key=lambda a: a.start):
        if not found or one.start >= found[-1].end:
            found.append(one)
    return found


def _labels(text: str) -> Iterator[Aside]:
    """Inside a line, as after `Yes. `, one word could as well be `Remember:`, so it takes two."""
    for match in _LABEL.finditer(text):
        words = match["name"].split()
        opens_line = not match.start() or text[match.start() - 1] == "\n"
        if not any(word[0].islower() for word in words) and (opens_line or len(words) > 1):
            yield Aside(*match.span("label"))


def _shouted(text: str) -> Iterator[Aside]:
    """British subtitles tell of a sound in capitals, on a line of its own and without a full stop."""
    if sum(map(str.islower, text)) > sum(map(str.isupper, text)):
        yield from (Aside(*match.span()) for match in _SHOUTED_LINE.finditer(text))


def _footnotes(text: str) -> Iterator[Aside]:
    for match in _FOOTNOTE.finditer(text):
        word = (match["word"] or "").lower()
        if word not in BEFORE_NUMBER and word not in ABBREVIATIONS:  # the 5 of "No.5" is said
            yield Aside(*match.span("number" if match["number"] else 0))
