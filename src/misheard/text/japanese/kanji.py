"""The shipped sounds of kanji, which `recipes/kanji.py` learns from a dictionary.

The file is gzipped text. A line has a kanji and its sounds, likeliest first. Or it has a word that is not said as
its kanji are, such as 今日, and each kanji's share of the sound, joined by hyphens.
"""

import gzip
from collections.abc import Iterator
from functools import cache

from misheard.text.dictionary import DATA

PATH = DATA / "ja.kanji.gz"
LONGEST_WORD = 3


def kanji_ways(kanji: str) -> list[str]:
    return _table().get(kanji, [])


def irregular_sounds(characters: str) -> Iterator[tuple[int, str]]:
    """The position and the sound of each kanji that stands in an irregular word."""
    for start in range(len(characters)):
        for end in range(start + 2, min(start + LONGEST_WORD, len(characters)) + 1):
            for sounds in _table().get(characters[start:end], ()):
                yield from ((at, sound) for at, sound in enumerate(sounds.split("-"), start) if sound)


@cache
def _table() -> dict[str, list[str]]:
    lines = map(str.split, gzip.decompress(PATH.read_bytes()).decode().splitlines())
    return {written: sounds for written, *sounds in lines}
