"""Mandarin's rules. pypinyin is slow to import, so what needs it is imported on first use."""

from collections.abc import Iterable, Sequence
from functools import cache

from misheard.layout import is_unspaced
from misheard.text.chinese_script import in_variety_of, simplified
from misheard.text.dictionary import Dictionary, Sounds, shipped_dictionary
from misheard.text.language import LanguageRules, Piece
from misheard.text.mandarin.pinyin import pinyin_syllable
from misheard.text.readings import Reading, as_readings


class Mandarin(LanguageRules):
    separator = ""
    roles = ("主持人", "记者", "旁白", "嘉宾", "说话人", "男", "女", "甲", "乙")
    more_vowels = "v"  # pinyin's ü

    def read(self, text: str, speech: str) -> Iterable[Piece]:
        from misheard.text.mandarin.reader import read_characters

        return read_characters(text, speech)

    def spelled_out(self, typed: str, readings: Sequence[Reading]) -> Sequence[Reading]:
        if is_unspaced("".join(filter(str.isalpha, typed))):
            return [(typed,)]
        if not any(map(str.isdigit, typed)):
            return readings
        ((_, in_characters),) = _in_characters().read("0" * len(typed), typed)
        return [*as_readings(in_characters or ()), *readings]

    def compared(self, text: str) -> str:
        return simplified(super().compared(text))

    def in_script_of(self, text: str, example: str) -> str:
        return in_variety_of(text, example)

    def dictionary(self) -> Dictionary:
        return shipped_dictionary("zh")

    def key(self, word: str) -> str:
        return pinyin_syllable(word) or word.lower()

    def as_read(self, entries: dict[str, Sounds]) -> dict[str, Sounds]:
        if not entries:
            return {}
        from misheard.text.mandarin.entries import syllable_entries

        return {
            word: sounds for word, sounds in (syllable_entries(entries) | entries).items() if word.isascii()
        }

    def guesser(self, entries: dict[str, Sounds]) -> None:
        return None


@cache
def _in_characters() -> LanguageRules:
    """Rules that read Mandarin's numbers as Han characters, where its own give pinyin."""
    from misheard.text.cantonese import Cantonese

    return Cantonese("zh")
