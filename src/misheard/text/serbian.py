"""Serbian, which is written in Cyrillic and in Latin letters alike."""

import re
import unicodedata

from misheard.text.common.rules import CommonRules
from misheard.text.readings import Ways

_LATIN = dict(
    zip(
        "абвгдђежзијклљмнњопрстћуфхцчџш",
        re.findall("lj|nj|dž|.", "abvgdđežzijklljmnnjoprstćufhcčdžš"),
        strict=True,
    )
)
_CYRILLIC = {latin: cyrillic for cyrillic, latin in _LATIN.items()}


class Serbian(CommonRules):
    def compared(self, text: str) -> str:
        # Without its stroke, đ is typed as dj.
        return super().compared(_rewritten(text.lower(), _LATIN).replace("đ", "dj"))

    def in_script_of(self, text: str, example: str) -> str:
        cyrillic, latin = (sum(map(letters.__contains__, example.lower())) for letters in (_LATIN, _CYRILLIC))
        return text if cyrillic == latin else _rewritten(text, _CYRILLIC if cyrillic > latin else _LATIN)

    def spellings(self, word: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys((word, _rewritten(word, _LATIN), _rewritten(word, _CYRILLIC))))

    def in_letters(self, word: str) -> Ways:
        spelled = map(super().in_letters, self.spellings(word))
        return list(dict.fromkeys(way for ways in spelled for way in ways))


def _rewritten(text: str, letters: dict[str, str]) -> str:
    def rewrite(match: re.Match[str]) -> str:
        new = letters.get(match[0].lower(), match[0])
        if match[0].islower():
            return new
        return new.upper() if match.string[match.end() : match.end() + 1].isupper() else new.capitalize()

    pattern = "|".join(sorted(letters, key=len, reverse=True))
    return re.sub(pattern, rewrite, unicodedata.normalize("NFC", text), flags=re.I)
