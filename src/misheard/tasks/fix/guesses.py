"""Words that nobody offered, but which a doubted word may be a slip for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA, Levenshtein

from misheard.acoustic.branches import Path
from misheard.layout import is_unspaced
from misheard.records import Floats
from misheard.tasks.fix.forcing import Forcing
from misheard.tasks.fix.layout import Slot
from misheard.tasks.fix.wording import Reader, Wording
from misheard.text.dictionary import shipped_dictionary
from misheard.text.dressing import bare

_DOUBTED = 0.6
_LETTER_COST = 2.0  # in natural logs, for each letter by which a guess differs from the typed word
_TRIED, _BEAM, _KEPT, _MOST_STEPS = 48, 3, 4, 5
_WORSE = 8.0  # a guess that is so far behind the best is given up
_COMMON_WORDS, _MOST_SLIPS, _KEPT_LISTED = 60_000, 2, 2
_MOST_AT_ONCE = 12


def guesses(slots: Sequence[Slot], forcing: Forcing | None, reader: Reader) -> dict[int, list[Wording]]:
    """By slot. Where two witnesses agree on a listed word, there is no need for any."""
    doubted = [
        at
        for at, slot in enumerate(slots)
        if slot.is_open
        and slot.confidence < _DOUBTED
        and len(slot.typed.said) == 1
        and not _is_plain(slot, reader)
    ]
    found = {at: _near_listed(slots[at], reader) for at in doubted}
    for first in range(0, len(doubted) if forcing else 0, _MOST_AT_ONCE):
        assert forcing
        searches = {
            at: _Search.of(slots[at], forcing.before(at), forcing) for at in doubted[first:][:_MOST_AT_ONCE]
        }
        _run(list(searches.values()), forcing)
        for at, search in searches.items():
            found[at] += search.best(reader)
    return {
        at: [reader.as_usually_read(reader.spoken(word)) for word in words] for at, words in found.items()
    }


def _is_plain(slot: Slot, reader: Reader) -> bool:
    keys = [one.key for one in (*slot.heard.values(), *slot.others)]
    is_agreed = keys.count(slot.lead.key) >= max(2, len(keys) / 2) and slot.lead.key != slot.typed.key
    return is_agreed and (not reader.has_word_list or reader.is_listed(slot.lead))


def _near_listed(slot: Slot, reader: Reader) -> list[str]:
    """For what was typed or heard but is in no dictionary."""
    if not reader.has_word_list:
        return []
    lone = (one.words[0] for one in (slot.typed, *slot.heard.values()) if len(one.words) == 1)
    unlisted = dict.fromkeys(word for word in lone if word not in reader.lexicon)
    return [
        near
        for word in unlisted
        for near, _, _ in process.extract(
            word, _common_words(), scorer=OSA.distance, score_cutoff=_MOST_SLIPS, limit=_KEPT_LISTED
        )
    ]


@cache
def _common_words() -> list[str]:
    return list(shipped_dictionary("en").ranks)[:_COMMON_WORDS]


class _Start(NamedTuple):
    tokens: Path
    log_prob: float
    merit: float


@dataclass
class _Search:
    """A beam search for the decoder's next word, drawn towards the spelling of the typed one."""

    forcing: Forcing
    context: Path
    typed: str
    beam: list[_Start]
    ended: dict[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, slot: Slot, before: str, forcing: Forcing) -> "_Search":
        decoder = forcing.decoding.decoder
        context = tuple(decoder.encode(before.rstrip()))
        has_room = len(context) + _MOST_STEPS < decoder.most_tokens
        return cls(
            forcing, context, forcing.lower(bare(slot.typed.said[0].token)), [_Start((), 0.0, 0.0)] * has_room
        )

    def advance(self, rows: dict[Path, Floats]) -> None:
        grown = []
        for start in self.beam:
            row = rows[self.context + start.tokens]
            self._end(start, row)
            grown += self._grown(start, row)
        least = max(self.ended.values(), default=-np.inf) - _WORSE
        self.beam = sorted((one for one in grown if one.merit > least), key=lambda one: -one.merit)[:_BEAM]

    def best(self, reader: Reader) -> list[str]:
        words = [word for word in self.ended if not reader.has_word_list or word in reader.lexicon]
        return sorted(
            (word for word in words if self.forcing.lower(word) != self.typed), key=lambda w: -self.ended[w]
        )[:_KEPT]

    def _end(self, start: _Start, row: Floats) -> None:
        decoder = self.forcing.decoding.decoder
        word = decoder.tokenizer.decode(list(start.tokens)).strip()
        if word and "\ufffd" not in word:
            stops = np.log(np.exp(row[decoder.vocabulary.word_breaks]).sum() + 1e-30)
            self._keep(
                word,
                start.log_prob
                + stops
                - _LETTER_COST * Levenshtein.distance(self.forcing.lower(word), self.typed),
            )

    def _keep(self, word: str, merit: float) -> None:
        self.ended[word] = max(merit, self.ended.get(word, -np.inf))

    def _grown(self, start: _Start, row: Floats) -> list[_Start]:
        decode, grown = self.forcing.decoding.decoder.tokenizer.decode, []
        beginnings = [self.typed[:size] for size in range(len(self.typed) + 1)]
        for token in np.argpartition(row[:-1], -_TRIED)[-_TRIED:].tolist():
            tokens, log_prob = (*start.tokens, token), start.log_prob + row[token]
            text = decode(list(tokens))
            word = text.removeprefix(" ").rstrip("\ufffd")
            if is_unspaced(self.typed):  # each character is a word
                if word[:1].isalpha():
                    self._keep(word[0], log_prob)
                elif not word and text.strip():
                    grown.append(_Start(tokens, log_prob, log_prob))
            elif (text[:1] == " " or not self.context) and not any(map(_breaks, word)):
                lowered = self.forcing.lower(word)
                apart = min(Levenshtein.distance(lowered, one) for one in beginnings[: len(word) + 2])
                grown.append(_Start(tokens, log_prob, log_prob - _LETTER_COST * apart))
        return grown


def _breaks(letter: str) -> bool:
    return letter.isascii() and not letter.isalpha() and letter != "'"


def _run(searches: Sequence[_Search], forcing: Forcing) -> None:
    for _ in range(_MOST_STEPS):
        rows = forcing.branches.after(
            search.context + start.tokens for search in searches for start in search.beam
        )
        for search in searches:
            search.advance(rows)
        forcing.branches.forget()
