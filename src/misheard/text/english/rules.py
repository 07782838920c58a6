"""English's rules."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING

from misheard.text.dictionary import DATA, Dictionary, Pronunciation, Sounds, shipped_dictionary
from misheard.text.english import ranges, speakers, talk
from misheard.text.english.characters import fold
from misheard.text.english.phones import CLUSTERS
from misheard.text.english.reader import read_tokens
from misheard.text.english.spelling import canonical, spellings
from misheard.text.language import LanguageRules, Piece, unbroken_spans
from misheard.text.readings import Reading

if TYPE_CHECKING:
    from misheard.text.graphones import GraphoneModel
    from misheard.text.lexicon import Lexicon

_SIBILANTS = ("S", "Z", "SH", "ZH", "CH", "JH")
_VOICELESS = ("P", "T", "K", "F", "TH")


class English(LanguageRules):
    roles = speakers.ROLES
    more_vowels = ""
    filler_phones = ("AH", "AA", "AE", "EH", "UH", "ER", "M", "N", "HH")
    in_talk = staticmethod(talk.loosened)
    shared_parts = staticmethod(ranges.shared_parts)
    standard_spelling = staticmethod(canonical)
    kind_of = staticmethod(talk.kind_of)

    def read(self, text: str, speech: str) -> Iterable[Piece]:
        spans = unbroken_spans(text)
        return zip(spans, read_tokens([speech[start:end] for start, end in spans]), strict=True)

    def names_speaker(self, label: str, words: Sequence[str], opens_line: bool, lines_opened: int) -> bool:
        if lines_opened > 1 and label == words[0]:
            return True
        return opens_line and list(words) != ["i"] and all(map(speakers.is_name, words))

    def role_in_talk(self, typed: str, reading: Reading) -> str | None:
        if talk.is_filler(reading):
            return "filler"
        return (
            "cut_off"
            if talk.is_cut_off(typed)
            else "backchannel"
            if " ".join(reading) in talk.BACKCHANNELS
            else None
        )

    def dictionary(self) -> Dictionary:
        return shipped_dictionary("en")

    def key(self, word: str) -> str:
        return fold(word)

    def spellings(self, word: str) -> tuple[str, ...]:
        return spellings(word)

    def inflected(self, word: str, lexicon: "Lexicon") -> Sounds:
        """A possessive or plural, or a dropped g as in "walkin"."""
        if word.endswith("'"):
            return lexicon.pronounce(word.rstrip("'"))
        if word.endswith("'s") and "'" not in word[:-2]:
            return tuple(map(_with_s, lexicon.pronounce(word[:-2])))
        if len(word) > 3 and re.search("[^s]s$", word):
            stems = lexicon.in_any_spelling(word[:-2]) if re.search("([sxz]|[cs]h)es$", word) else ()
            return tuple(map(_with_s, stems or lexicon.in_any_spelling(word[:-1])))
        if len(word) > 4 and word.endswith("in"):
            return tuple((*sound[:-1], "N") for sound in lexicon.in_any_spelling(word + "g"))
        return ()

    def guesser(self, entries: dict[str, Sounds]) -> Callable[[str], Sounds]:
        return _guess

    def is_cluster(self, phones: Pronunciation) -> bool:
        return phones in CLUSTERS


def _with_s(sound: Pronunciation) -> Pronunciation:
    return sound + (("IH", "Z") if sound[-1] in _SIBILANTS else ("S",) if sound[-1] in _VOICELESS else ("Z",))


def _guess(word: str) -> Sounds:
    # "Sooooo" is "soo" held longer.
    return _shipped_graphones().guess(re.sub(r"(.)\1{2,}", r"\1\1", word))


@cache
def _shipped_graphones() -> "GraphoneModel":
    from misheard.text.graphones import GraphoneModel

    return GraphoneModel.load(DATA / "en.spelling.npz")
