"""Turkish and its neighbours, in which I and İ are two letters."""

import unicodedata

from misheard.text.common.rules import CommonRules


class Turkic(CommonRules):
    def lower(self, typed: str) -> str:
        # Other programs lower İ to an i with a second dot.
        return unicodedata.normalize("NFC", typed).replace("I", "ı").lower().replace("i\u0307", "i")

    def upper(self, typed: str) -> str:
        return typed.replace("i\u0307", "i").replace("i", "İ").upper()

    def capitalised(self, typed: str) -> str:
        return super().capitalised(typed.replace("i\u0307", "i"))

    def spellings(self, word: str) -> tuple[str, ...]:
        """A foreign name keeps its I, as in `Intel`."""
        return (word, f"i{word[1:]}") if word.startswith("ı") else (word,)
