"""The quotes, brackets, tags and dashes around a word and inside it, which outlast the word."""

import re

APOSTROPHES = ("'", "’")
_ENCLOSING = re.compile(r"""</?[A-Za-z][^<>]*>|\{\\[^{}]*\}|["“”„'‘’‚()\[\]«»‹›¿¡「」『』（）♪♫*_]""")
_JOINT = re.compile(r"([-–—/]+|…|\.{2,})")


def enclosing(signs: str) -> str:
    return "".join(_ENCLOSING.findall(signs))


def without_pairs(opening: str, closing: str) -> tuple[str, str]:
    """What encloses only this word goes with it. A tag is closed by a tag, and a sign by a sign."""
    for one in reversed(list(_ENCLOSING.finditer(opening))):
        others = (own for own in _ENCLOSING.finditer(closing) if (len(own[0]) > 1) == (len(one[0]) > 1))
        if one[0] not in "¿¡" and (other := next(others, None)):
            opening = opening[: one.start()] + opening[one.end() :]
            closing = closing[: other.start()] + closing[other.end() :]
    return opening, closing


def joined_like(old: str, new: str) -> str:
    """If only a part of `well-known` or `home—then` changes, the rest stays as it was typed."""
    pieces, words = _JOINT.split(old), new.split()
    if len(words) < 2 or len(words) != len(pieces[::2]):
        return new
    parts = [
        own if own.lower() == word.lower() else word for own, word in zip(pieces[::2], words, strict=True)
    ]
    if set(parts).isdisjoint(pieces[::2]):
        return new
    pieces[::2] = parts
    return "".join(pieces)
