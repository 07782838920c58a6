"""A result's text with some of its words replaced, deleted or added."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from misheard.formats.results import places
from misheard.layout import UNSPACED, in_running_text
from misheard.records import Alternative, Result
from misheard.text.languages import rules_of

_TAG = r"</?[A-Za-z][^<>]{0,200}>|\{\\[^{}]{0,200}\}"
_PIECE = re.compile(rf"{_TAG}|.", re.S)
_KEPT_OPENING = re.compile(rf"{_TAG}|[\"“‘(\[«¿¡「『（]")
_KEPT_CLOSING = re.compile(rf"{_TAG}|[\"”)\]»」』）.?!。？！؟।]")
_SEAM = re.compile(rf"[{UNSPACED}]{{2}}")

Edits = Mapping[int, str]
"""For some places of a result, as `places` numbers them, what should stand there. Empty deletes a word."""
Change = tuple[int, int, str]
"""A span of characters that holds one word, and what goes there."""


@dataclass(frozen=True)
class Correction:
    """finished: the corrected text, if the edits have seen to its punctuation. A deleted word then leaves none."""

    result: Result
    edits: Edits
    finished: str | None = None

    @cached_property
    def text(self) -> str:
        return corrected_text(self.result, self.edits) if self.finished is None else self.finished


def affixes(word: str) -> tuple[str, str, str]:
    """The punctuation and tags before a word, the word itself, and those after it."""
    inner = [
        piece.span()
        for piece in _PIECE.finditer(word)
        if len(piece[0]) == 1 and (unicodedata.category(piece[0])[0] in "LMN" or piece[0] in "$£€¥%&")
    ]
    start, end = (inner[0][0], inner[-1][1]) if inner else (0, len(word))
    return word[:start], word[start:end], word[end:]


def tags_in(text: str) -> str:
    return "".join(re.findall(_TAG, text))


def without_tags(text: str) -> str:
    return re.sub(_TAG, "", text)


def suggestion(result: Result, place: int) -> str | None:
    """What was heard, dressed like the text around it. Empty if nothing was; None if there is no word to offer."""
    heard, index = places.heard_at(result, place), place // 2
    if not heard or heard.startswith("/"):
        return "" if places.is_word(place) and not heard and _was_not_said(result, index) else None
    return _dressed(result, place, heard)


def offered(result: Result, place: int) -> list[Alternative]:
    """A word's alternatives, dressed like the word."""
    own = result.words[place // 2].alternatives if places.is_word(place) else ()
    return [replace(one, text=one.text and _dressed(result, place, affixes(one.text)[1])) for one in own]


def _dressed(result: Result, place: int, heard: str) -> str:
    index, rules = place // 2, rules_of(result.language or "en")
    near = "".join(word.word for word in result.words[max(index - 3, 0) : index + 3])
    heard = rules.upper(heard) if near.isupper() and len(near) > 3 else heard
    if not places.is_word(place):
        return heard
    opening, core, closing = affixes(result.words[index].word)
    is_pronoun = re.match(r"I(?:['’]|$)", core) and index > 0
    return opening + (rules.capitalised(heard) if core[:1].isupper() and not is_pronoun else heard) + closing


def _was_not_said(result: Result, index: int) -> bool:
    return result.words[index].start is None and result.words[index].confidence is not None


def rewrites(result: Result, edits: Edits) -> dict[int, str]:
    """For each word that changes, its new text. An insertion joins the word that is nearer in time."""
    new = {place // 2: text for place, text in edits.items() if places.is_word(place)}
    for place, text in sorted(edits.items()):
        if text and not places.is_word(place) and result.words:
            follows = _follows_its_neighbour(result, place)
            index = place // 2 - follows
            word = new.get(index, result.words[index].word)
            new[index] = _joined(word, text) if follows else _joined(text, word)
    return {index: text for index, text in sorted(new.items()) if text != result.words[index].word}


def _follows_its_neighbour(result: Result, place: int) -> bool:
    index, gap = place // 2, places.omission_at(result, place)
    if index in (0, len(result.words)):
        return index > 0
    before, after = result.words[index - 1].end, result.words[index].start
    if gap is None or before is None or after is None:
        return False
    return abs(gap.start - before) < abs(after - gap.end)


def _joined(first: str, second: str) -> str:
    return first + second if _SEAM.fullmatch(first[-1:] + second[:1]) else f"{first} {second}".strip()


def corrected_text(result: Result, edits: Edits) -> str:
    """The rest of the text keeps its spaces and line breaks."""
    if not result.words:
        return edits.get(0) or result.text
    new, changes, position = rewrites(result, edits), [], 0
    for index, word in enumerate(result.words):
        if (start := result.text.find(word.word, position)) < 0:
            words = (new.get(at, one.word) for at, one in enumerate(result.words))
            return in_running_text(list(filter(None, words)))
        position = start + len(word.word)
        if index in new:
            changes.append((start, position, new[index]))
    return spliced(result.text, changes)


def spliced(text: str, changes: Iterable[Change], keeps_marks: bool = True) -> str:
    for start, end, new in sorted(changes, reverse=True):
        before, after = text[:start], text[end:]
        text = before + new + after if new else _without(before, text[start:end], after, keeps_marks)
    return text


def _without(before: str, word: str, after: str, keeps_marks: bool) -> str:
    """A deleted word takes one space with it, and leaves its tags, its quotes and the end of its sentence."""
    opening, _, closing = affixes(word)
    opening, closing = "".join(_KEPT_OPENING.findall(opening)), "".join(_KEPT_CLOSING.findall(closing))
    if (opening and closing) or not keeps_marks:
        opening, closing = tags_in(opening), tags_in(closing)
    last = before.rstrip(" \t")[-1:]
    closing = closing if last and unicodedata.category(last)[0] in "LMN" else closing.lstrip(".?!。？！؟।")
    if opening and closing:
        return before + opening + closing + after
    if not closing and after[:1] in (" ", "\t"):
        return before + opening + after[1:]
    if last in ("", "\n") and after[:1] == "\n" and not opening + closing:
        return before + after[1:]  # a blank line would end a subtitle
    return before.rstrip(" \t") + opening + closing + after


def same_letters(first: str, second: str, in_any_order: bool = False) -> bool:
    first, second = (re.sub(rf"{_TAG}|[\W_]", "", text) for text in (first, second))
    return first == second or (in_any_order and sorted(first) == sorted(second))
