"""Captions that show the same words again: lines that roll up, lines that grow, and highlights that move.

What was said twice differs from what is only shown twice. A file rolls if most of its cues open with the end of the
one before and then go on. Only there does such an opening count as a repeat.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from misheard.formats.syntax.cells import MARK, unmarked
from misheard.formats.transcripts.passages import Passage, in_time_order
from misheard.records import Seconds

_TAG = re.compile(r"</?(?:[ibusc]|font|span)(?:[ .][^<>\n]{0,200})?>|\{\\[^{}\n]{0,999}\}", re.I)
_WORD = re.compile(rf"(\s*+)((?:{_TAG.pattern}|\S)+)", re.I)
_OUTER_TAGS = re.compile(rf"^(?:{_TAG.pattern})+|(?:{_TAG.pattern})$")
_LETTER = re.compile(rf"{_TAG.pattern}|(?P<mark>{MARK.pattern})|(?P<letter>[^\W_])")
_TOUCHING: Seconds = 0.25
_FLASH: Seconds = 0.05
_QUICKEST_WORD: Seconds = 0.08
_MOST_WORDS = 200  # on a screen
_RUN = 3  # this many scrolls in a row are a rolling part of a file that otherwise does not roll


@dataclass(slots=True)
class _Word:
    """`first` is the word that this one only shows again."""

    space: str
    text: str
    key: str
    opens_line: bool
    first: "_Word | None" = None


@dataclass
class _Screen:
    """The cues that have the same times."""

    cues: list[tuple[Passage, list[_Word]]]
    words: list[_Word]
    keys: list[str]
    start: Seconds
    end: Seconds

    @property
    def is_brief(self) -> bool:
        """Too brief for its words to be said."""
        return 0 < self.end - self.start < _QUICKEST_WORD * len(self.words)

    def touches(self, later: "_Screen") -> bool:
        return later.start - self.end < _TOUCHING


def unrolled(passages: Iterable[Passage], is_rolling: bool = False) -> list[Passage]:
    """In time order, each word once. `is_rolling`: the file is known to roll its lines."""
    ordered = in_time_order(passage for passage in passages if passage.text.strip())
    if any(passage.start is None for passage in ordered):
        return ordered
    screens = _without_copies(
        [_screen(list(cues)) for _, cues in groupby(ordered, lambda one: (one.start, one.end))]
    )
    pairs = list(pairwise(screens))
    changes = [(shown, next_) for shown, next_ in pairs if shown.keys[-len(next_.keys) :] != next_.keys]
    lines = [_overlap(*pair, whole_lines=True) for pair in pairs]
    words = [_overlap(*pair, whole_lines=False) if pair[0].touches(pair[1]) else 0 for pair in pairs]
    fewest = max(len(changes) / 2, 2)
    grows = sum(word > line for line, word in zip(lines, words, strict=True)) >= max(len(changes) / 4, 2)
    overlaps = list(map(max, lines, words)) if grows else lines
    rolls = is_rolling or sum(map(bool, overlaps)) >= fewest
    at = 0
    for scrolls, run in groupby(overlaps, bool):
        counts = list(run)
        if rolls or (scrolls and len(counts) >= _RUN):
            for (shown, next_), count in zip(pairs[at : at + len(counts)], counts, strict=True):
                _repeat(shown, next_, count or len(next_.words) * _is_held(shown, next_))
        at += len(counts)
    return [
        _new_part(cue, own) for screen in screens for cue, own in screen.cues if not all(w.first for w in own)
    ]


def _screen(passages: Sequence[Passage]) -> _Screen:
    """A cue that is given twice, as for an outline on another layer, counts once."""
    cues: dict[object, tuple[Passage, list[_Word]]] = {}
    for passage in passages:
        own = [
            _Word(space, text, _key(text), not at or "\n" in space)
            for at, (space, text) in enumerate(_WORD.findall(passage.text))
        ]
        kept = cues.setdefault((passage.speaker, *(word.key for word in own if word.key)), (passage, own))[1]
        if kept is not own:
            _link([word for word in kept if word.key], [word for word in own if word.key])
    words = [word for _, own in cues.values() for word in own if word.key]
    start = passages[0].start or 0.0
    return _Screen(list(cues.values()), words, [word.key for word in words], start, passages[0].end or start)


def _key(word: str) -> str:
    """The same however it is typed, since an editor may have touched only one of a word's copies."""
    if word.isascii() and word.isalpha():
        return word.lower()
    plain = unicodedata.normalize("NFKC", unmarked(_TAG.sub("", word)))
    return "".join(one for one in plain if unicodedata.category(one)[0] != "P").casefold() or plain


def _without_copies(screens: Sequence[_Screen]) -> list[_Screen]:
    """A line that is drawn again, in another style or for an instant, only lengthens its cue."""
    kept: list[_Screen] = []
    for before, screen in zip([None, *screens], screens, strict=False):
        if not before or not _is_copy(before, screen):
            kept += [screen] * bool(screen.words)
            continue
        first = kept[-1]
        _link(first.words, screen.words)
        first.end = max(first.end, screen.end)
        first.cues = [(replace(cue, end=first.end), own) for cue, own in first.cues]
    return kept


def _is_copy(shown: _Screen, next_: _Screen) -> bool:
    if not shown.keys or shown.keys != next_.keys or not shown.touches(next_):
        return False
    (one, _), (other, _) = shown.cues[0], next_.cues[0]
    tags = [_TAG.split(_OUTER_TAGS.sub("", unmarked(cue.text))) for cue in (one, other)]
    is_restyled = tags[0] != tags[1] and max(map(len, tags)) > 1
    overlaps = next_.start < (shown.start + shown.end) / 2
    return one.speaker == other.speaker and (is_restyled or overlaps or (shown.is_brief and next_.is_brief))


def _overlap(shown: _Screen, next_: _Screen, whole_lines: bool) -> int:
    """How many words at the end of `shown` open `next_`, which then goes on."""
    if len(shown.keys) > _MOST_WORDS or next_.keys[0] not in shown.keys:
        return 0
    for count in range(min(len(shown.keys), len(next_.keys) - 1), 0, -1):
        opens_line = shown.words[-count].opens_line
        fits = opens_line and next_.words[count].opens_line if whole_lines else opens_line or count > 2
        if fits and shown.keys[-count:] == next_.keys[:count]:
            return count
    return 0


def _is_held(shown: _Screen, next_: _Screen) -> bool:
    """Whether the last lines merely stay on the screen. After a pause or a flash, they were said again."""
    count = len(next_.keys)
    if shown.keys[-count:] != next_.keys or not shown.words[-count].opens_line:
        return False
    return next_.is_brief or (shown.touches(next_) and not shown.is_brief)


def _repeat(shown: _Screen, next_: _Screen, count: int) -> None:
    if count:
        _link(shown.words[-count:], next_.words[:count])
    elif len(next_.words) > 2 and 0 < next_.end - next_.start < _FLASH:
        for word in next_.words:  # a copy of a line that was edited since
            word.first = word


def _link(words: Sequence[_Word], repeats: Sequence[_Word]) -> None:
    for word, repeat in zip(words, repeats, strict=True):
        repeat.first = word.first or word
        if MARK.search(repeat.text):
            repeat.first.text = _with_marks_of(repeat.text, repeat.first.text)


def _with_marks_of(repeat: str, word: str) -> str:
    """So that a correction finds every copy of a word."""
    marks = [""]
    for piece in _LETTER.finditer(repeat):
        marks[-1] += piece["mark"] or ""
        marks += [""] * bool(piece["letter"])
    waiting = iter(marks)
    return _LETTER.sub(lambda piece: next(waiting, "") + piece[0] if piece["letter"] else piece[0], word)


def _new_part(cue: Passage, words: Sequence[_Word]) -> Passage:
    return replace(cue, text="".join(word.space + word.text for word in words if not word.first).strip())
