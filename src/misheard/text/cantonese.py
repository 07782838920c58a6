"""Cantonese, which is cut into characters like Mandarin."""

from pypinyin import Style, pinyin

from misheard.text.chinese_script import in_variety_of, simplified
from misheard.text.common.unspaced import Unspaced
from misheard.text.plain_letters import plain_letters
from misheard.text.readings import Ways, in_turn


class Cantonese(Unspaced):
    unit = r"[\p{Han}&&[\p{L}\p{N}]]"

    def compared(self, text: str) -> str:
        return simplified(super().compared(text))

    def in_script_of(self, text: str, example: str) -> str:
        return in_variety_of(text, example)

    def in_letters(self, word: str) -> Ways:
        """Mandarin's syllables, which are the nearest that the letter head has heard."""
        ways = in_turn(*pinyin(word, style=Style.NORMAL, heteronym=True))
        return list(dict.fromkeys(filter(None, map(plain_letters, ways))))
