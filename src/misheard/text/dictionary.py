"""The shipped dictionaries, stored so that they open in a few hundredths of a second.

A file is gzipped text: a version line, the phones, then a line each for all words, all
pronunciations and all log frequencies, with tabs between words. The likeliest word is first.
"""

import gzip
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from misheard.errors import ModelError

Pronunciation = tuple[str, ...]
Sounds = tuple[Pronunciation, ...]

DATA = Path(__file__).parent / "data"
HEADER = "misheard dictionary 1"


def base_language(language: str) -> str:
    """`en` for `en-GB`, `en_US` or `EN`."""
    return language.lower().replace("_", "-").partition("-")[0]


@dataclass(frozen=True)
class Dictionary:
    phones: tuple[str, ...]
    ranks: dict[str, int]
    sounds: list[str]  # by rank: "R IY D|R EH D"
    frequencies: list[str]  # by rank; shorter than `sounds`, as rare words have none

    def __contains__(self, word: str) -> bool:
        return word in self.ranks

    def pronunciations(self, word: str) -> Sounds:
        rank = self.ranks.get(word)
        return () if rank is None else tuple(tuple(sound.split()) for sound in self.sounds[rank].split("|"))

    def log_frequency(self, word: str) -> float | None:
        rank = self.ranks.get(word, len(self.frequencies))
        return float(self.frequencies[rank]) if rank < len(self.frequencies) else None


@cache
def shipped_dictionary(language: str) -> Dictionary:
    path = DATA / f"{language}.dictionary.gz"
    header, *lines = gzip.decompress(path.read_bytes()).decode().split("\n")
    if header != HEADER:
        raise ModelError(f"{path}: is from another release; reinstall misheard")
    phones, words, sounds, frequencies = (line.split("\t") for line in lines)
    return Dictionary(tuple(phones), dict(zip(words, range(len(words)), strict=True)), sounds, frequencies)
