"""A transcript with some of its words replaced. Its punctuation, markup, lines and cues stay as they were."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise

from misheard.formats.corrections.text import affixes
from misheard.layout import in_running_text
from misheard.records import Change, Transcript
from misheard.tasks.fix.signs import APOSTROPHES, enclosing, joined_like, without_pairs
from misheard.tasks.fix.stops import ends_sentence, has_own_stop, is_last_in_sentence
from misheard.tasks.fix.style import Style, marks_after
from misheard.tasks.fix.wording import Said, is_spoken
from misheard.text.language import unbroken_spans
from misheard.text.tokens import Token

_LONGEST_QUOTE = 60  # words


@dataclass(frozen=True)
class Edit:
    """`new` in place of the tokens `first <= index < stop`.

    follows: if there are no such tokens, whether the new words go with the token before, and not the one after.
    """

    first: int
    stop: int
    new: tuple[Said, ...]
    probability: float
    follows: bool = False


def rewritten(
    transcript: Transcript, tokens: Sequence[Token], edits: Sequence[Edit], style: Style
) -> tuple[Transcript, list[Change]]:
    """The changes have no times yet."""
    if not tokens:
        return _from_nothing(transcript, edits, style)
    draft = _Draft(transcript, tokens, style)
    for edit in _combined(edits):
        draft.make(edit)
    items, changes = draft.items(), list(draft.changes())
    places = [0, *accumulate(len(item.split()) for item in items)]
    cues = (replace(cue, first=places[cue.first], stop=places[cue.stop]) for cue in transcript.cues)
    confidences = transcript.confidences and tuple(
        own if item == old else None
        for item, old, own in zip(items, transcript.text.split(), transcript.confidences, strict=True)
        for _ in item.split()
    )
    text = _with_items(transcript.text, items)
    return replace(transcript, text=text, cues=tuple(cues), confidences=confidences), changes


def _combined(edits: Sequence[Edit]) -> list[Edit]:
    """In order. An insertion is made one with its like, and with any edit of the word that it joins."""
    combined: list[Edit] = []
    for edit in sorted(edits, key=lambda edit: (edit.first, edit.stop, not edit.follows)):
        last = combined[-1] if combined else None
        joins_last = edit.first == edit.stop and edit.follows
        if (
            last
            and last.stop == edit.first
            and (joins_last or (last.first == last.stop and not last.follows))
        ):
            probability = min(last.probability, edit.probability)
            combined[-1] = replace(last, stop=edit.stop, new=last.new + edit.new, probability=probability)
        else:
            combined.append(edit)
    return combined


def _from_nothing(
    transcript: Transcript, edits: Sequence[Edit], style: Style
) -> tuple[Transcript, list[Change]]:
    if not (said := [one for edit in edits for one in edit.new]):
        return transcript, []
    text = _closed(style.capitalised(style.written(said)), marks_after(said[-1].token.text))
    probability = min(edit.probability for edit in edits)
    change = Change(first=0, stop=0, old="", new=text, start=None, end=None, probability=probability)
    return Transcript(text=text, format=transcript.format), [change]


def _closed(text: str, marks: str) -> str:
    """One full stop serves both an abbreviation and its sentence."""
    return text + (marks[1:] if text[-1:] == marks[:1] == "." else marks)


def _with_items(text: str, items: Sequence[str]) -> str:
    """An item that is gone takes a space with it, and the line break only if it was alone on its line."""
    spaces, parts = re.split(r"\S+", text), []
    pending = spaces[0]
    for item, after in zip(items, spaces[1:], strict=True):
        if item:
            parts += [pending, item]
            pending = after
        elif parts:
            pending = max(pending, after, key=lambda space: space.count("\n"))
    return "".join(parts) + spaces[-1]


@dataclass
class _Touched:
    """The items `first <= index < stop`, of which edits have rewritten some."""

    first: int
    stop: int
    probability: float


@dataclass
class _Draft:
    transcript: Transcript
    tokens: Sequence[Token]
    style: Style
    _touched: list[_Touched] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._texts = [token.text for token in self.tokens]
        self._spans = unbroken_spans(self.transcript.text)
        starts = [start for start, _ in self._spans]
        self._owners = [bisect_right(starts, token.start) - 1 for token in self.tokens]
        self._cue_edges = {edge for cue in self.transcript.cues for edge in (cue.first, cue.stop)}

    def make(self, edit: Edit) -> None:
        step = self._insert if edit.first == edit.stop else self._replace if edit.new else self._delete
        written = step(edit)
        own = _Touched(self._owners[min(written)], self._owners[max(written)] + 1, edit.probability)
        while self._touched and self._touched[-1].stop > own.first:
            last = self._touched.pop()
            own = _Touched(
                min(last.first, own.first), max(last.stop, own.stop), min(last.probability, own.probability)
            )
        self._touched.append(own)

    def items(self) -> list[str]:
        """What stands in place of each item of the text's `split()`."""
        items = self.transcript.text.split()
        for token, text, owner in reversed(list(zip(self.tokens, self._texts, self._owners, strict=True))):
            if text != token.text:
                start, item = token.start - self._spans[owner][0], items[owner]
                items[owner] = item[:start] + text + item[start + len(token.text) :]
        return items

    def changes(self) -> Iterator[Change]:
        olds, news = self.transcript.text.split(), self.items()
        for touched in self._touched:
            first, stop = touched.first, touched.stop
            new = " ".join(news[first:stop]).split()
            # At the end of a line or a cue, the word that an insertion joins shows which side it is on.
            while first < stop and new[-1:] == [olds[stop - 1]] and not self._is_edge(stop - 1):
                new, stop = new[:-1], stop - 1
            while first < stop and new[:1] == [olds[first]] and not self._is_edge(first + 1):
                new, first = new[1:], first + 1
            if new != olds[first:stop]:
                texts = {"old": " ".join(olds[first:stop]), "new": " ".join(new)}
                yield Change(
                    first=first, stop=stop, start=None, end=None, probability=touched.probability, **texts
                )

    def _is_edge(self, item: int) -> bool:
        """Whether a cue or a line ends before this item."""
        if not 0 < item < len(self._spans):
            return False
        space = self.transcript.text[self._spans[item - 1][1] : self._spans[item][0]]
        return item in self._cue_edges or "\n" in space

    def _replace(self, edit: Edit) -> list[int]:
        places = list(range(edit.first, edit.stop))
        olds = [self._texts[at] for at in places]
        (opening, core, _), closing = self._parts(places[0]), self._parts(places[-1])[2]
        inner = "".join(affixes(a)[2] + affixes(b)[0] for a, b in pairwise(olds))
        new = joined_like(core, self.style.written(edit.new, " ".join(olds)))
        if self._opens_sentence(edit.first) or self._is_like_a_name(core, edit.new[0]):
            new = self.style.capitalised(new) if core[:1].isupper() else new
        closing = self._for_the_sentence(edit.stop - 1, closing)
        self._texts[edit.first : edit.stop] = [""] * len(places)
        self._texts[edit.first] = _closed(opening + new + enclosing(inner), closing)
        return places

    def _delete(self, edit: Edit) -> list[int]:
        """What stood around a word goes to its neighbours."""
        written = []
        for at in range(edit.first, edit.stop):
            opening, core, closing = self._parts(at)
            opens, ends = self._opens_sentence(at), self._ends_sentence(at)
            opening, closing = without_pairs(opening, self._for_the_sentence(at, closing))
            opened, closed = enclosing(opening), enclosing(closing)
            before, after = self._neighbour(at, -1), self._neighbour(at, 1)
            self._texts[at] = opened * (after is None) + closed * (before is None)
            written.append(at)
            if before is not None:
                last = self._texts[before]
                is_marked = bool(self._for_the_sentence(before, marks_after(last)))
                kept = closed if opens or opened or (is_marked and not ends) else closing
                if self._opens_sentence(before):
                    kept = kept.replace(":", ",")  # a colon would make the word a speaker's label
                if kept:
                    self._texts[before] = _closed(last.rstrip(",;:、，" * ends), kept)
                    written.append(before)
            if after is not None:
                following = self._texts[after]
                is_turn = opens and not (core[:1].isdigit() or self._is_edge(self._owners[after]))
                opened = opening if is_turn and opening.startswith(("-", "–", "—")) else opened
                new = opened + (
                    self.style.capitalised(following) if core[:1].isupper() and opens else following
                )
                if new != following:
                    self._texts[after] = new
                    written.append(after)
        return written

    def _insert(self, edit: Edit) -> list[int]:
        style, new = self.style, self.style.written(edit.new)
        marks = marks_after(edit.new[-1].token.text) * (style.has_marks and new[-1] != ".")
        opens = edit.new[0].token.text[:1].isupper()
        if edit.follows or edit.first == len(self.tokens):
            at = max(edit.first - 1, 0)
            opening, core, closing = self._parts(at)
            if self._ends_sentence(at) and opens and not style.is_name(new.split()[0]):
                parts = [self._texts[at], style.capitalised(new) + marks]
            elif not is_spoken(self.tokens[at]):
                parts = [self._texts[at], new]
            else:
                own = opening + core + "." * self._has_own_stop(at)
                parts = [own, _closed(new, self._for_the_sentence(at, closing))]
        else:
            at = edit.first
            opening, core, closing = self._parts(at)
            if self._opens_sentence(at) and core[:1].isupper():
                is_whole = style.has_marks and is_last_in_sentence(edit.new[-1].token, self.tokens[at])
                rest = core if is_whole else style.inside_a_sentence(core)
                parts = [opening + style.capitalised(new) + marks * is_whole, rest + closing]
            else:
                parts = [new, self._texts[at]]
        self._texts[at] = in_running_text([part for part in parts if part])
        return [at]

    def _parts(self, at: int) -> tuple[str, str, str]:
        """As `affixes`, but the apostrophe of `'em` or `dogs'` belongs to the word."""
        opening, core, closing = affixes(self._texts[at])
        if opening.endswith(APOSTROPHES) and not self._has_quote(range(at, at + _LONGEST_QUOTE), side=2):
            opening, core = opening[:-1], opening[-1] + core
        if closing.startswith(APOSTROPHES) and not self._has_quote(
            range(at, at - _LONGEST_QUOTE, -1), side=0
        ):
            core, closing = core + closing[0], closing[1:]
        return opening, core, closing

    def _has_quote(self, places: range, side: int) -> bool:
        """Whether the next single quote there stands on that `side` of its word, as `affixes` counts them."""
        for at in (at for at in places if 0 <= at < len(self.tokens)):
            own = [bool(re.search("['‘’]", part)) for part in affixes(self.tokens[at].text)]
            if own[side] or (own[2 - side] and at != places[0]):
                return own[side]
        return False

    def _neighbour(self, at: int, step: int) -> int | None:
        """The nearest word on that side that is still there, unless markup comes first."""
        at += step
        while 0 <= at < len(self.tokens) and not self._texts[at]:
            at += step
        return at if 0 <= at < len(self.tokens) and is_spoken(self.tokens[at]) else None

    def _opens_sentence(self, at: int) -> bool:
        before = self._neighbour(at, -1)
        if before is None or self._ends_sentence(before):
            return True
        opening, core, _ = affixes(self._texts[at])
        is_set_apart = bool(opening) or self._is_edge(self._owners[at])
        return is_set_apart and core[:1].isupper() and not self.style.is_name(core)

    def _has_own_stop(self, at: int) -> bool:
        return self.tokens[at].text == self._texts[at] and has_own_stop(self.tokens[at])

    def _ends_sentence(self, at: int) -> bool:
        if not self._has_own_stop(at):
            return ends_sentence(self._texts[at])
        return is_last_in_sentence(self.tokens[at], next(iter(self.tokens[at + 1 : at + 2]), None))

    def _for_the_sentence(self, at: int, closing: str) -> str:
        """The signs after a word, without a full stop that only marks it as an abbreviation."""
        is_needed = self._ends_sentence(at) and marks_after(self._texts[at]) == "."
        return closing.removeprefix(".") if self._has_own_stop(at) and not is_needed else closing

    def _is_like_a_name(self, old: str, new: Said) -> bool:
        """A misspelled name stays a name, unless a common word takes its place."""
        lexicon = self.style.reader.lexicon
        return len(old) > 1 and "'" not in old[:2] and new.reading[0] not in lexicon and bool(lexicon.phones)
