"""What `fix` changed in a text, as the edits that write-back makes word by word."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate

from rapidfuzz.distance import Levenshtein

from misheard.formats.corrections.text import Correction, affixes, tags_in, without_tags
from misheard.formats.results.places import gap_place, word_place
from misheard.layout import UNSPACED
from misheard.records import Change, Result, Word

_UNSPACED_LETTER = rf"(?=\w)[{UNSPACED}]"
# A letter of a script without spaces, or a run of other signs, with the punctuation that follows it.
_PIECE = re.compile(rf"(?:{_UNSPACED_LETTER}(?:(?![<{{])[^\w\s])*|(?:(?!{_UNSPACED_LETTER})\S)+)")


def pieces(text: str) -> list[re.Match[str]]:
    """Words, or in a script without spaces, letters."""
    return list(_PIECE.finditer(text))


def correction_of(given: str, fixed: Result) -> Correction:
    """`given` is the text that the result's changes count in."""
    words = [[piece[0] for piece in pieces(item)] for item in given.split()]
    firsts = [0, *accumulate(map(len, words))]
    edits: dict[int, str] = {}
    for change in fixed.changes or ():
        if change.first == change.stop:
            edits[gap_place(firsts[change.first])] = change.new
        else:
            edits |= {word_place(firsts[change.first] + at): new for at, new in _shared_out(change)}
    unchecked = (Word(word=one, start=None, end=None, confidence=None) for own in words for one in own)
    return Correction(replace(fixed, text=given, words=tuple(unchecked), omissions=()), edits, fixed.text)


def _shared_out(change: Change) -> Iterator[tuple[int, str]]:
    """What stands in place of each old piece. Words that stay keep their cue, and so their times."""
    olds, news = [piece[0] for piece in pieces(change.old)], pieces(change.new)
    owners = [0] * len(news)
    for block in Levenshtein.opcodes(list(map(_bare, olds)), [_bare(piece[0]) for piece in news]):
        for step, at in enumerate(range(block.dest_start, block.dest_end)):
            owners[at] = max(min(block.src_start + step, block.src_end - 1), 0)
    for at, old in enumerate(olds):
        own = [piece for piece, owner in zip(news, owners, strict=True) if owner == at]
        yield at, (own and _with_tags_of(old, change.new[own[0].start() : own[-1].end()])) or ""


def _bare(word: str) -> str:
    return affixes(word)[1].casefold()


def _with_tags_of(old: str, new: str) -> str:
    """In a file, a tag stays where it is, though the text may have moved it to a neighbour."""
    if tags_in(new) == tags_in(old):
        return new
    opening, _, closing = affixes(old)
    return tags_in(opening) + without_tags(new) + tags_in(closing)
