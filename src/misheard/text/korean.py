"""Korean, whose spelling keeps consonants that change in speech."""

import re
import unicodedata

from anyascii import anyascii

from misheard.text.common.rules import CommonRules
from misheard.text.plain_letters import plain_letters
from misheard.text.readings import Ways

# On a word in Latin letters, in which each syllable starts with a capital. The order matters.
_SOUND_CHANGES = (
    ("l(?=[AEIOUWY])", "r"),
    ("h(?=[AEIOUWY])", ""),
    ("(?<!n)(?:l?g|kk?|gs)(?=[NM])", "ng"),
    ("(?:bs?|p)(?=[NM])", "m"),
    ("(?:ss?|ch|[djth])(?=[NM])", "n"),
    ("(?<!n)(?:l?g|gs)(?![a-zAEIOUWY])", "k"),
    ("bs?(?![a-zAEIOUWY])", "p"),
    ("(?:ss?|ch|[dj])(?![a-zAEIOUWY])", "t"),
    ("nL", "lL"),
    ("(?<=[mg])L", "N"),
    ("(?<!l)L", "R"),
)


class Korean(CommonRules):
    def in_letters(self, word: str) -> Ways:
        """As it is said, as in `imnida`, and as it is spelled, as in `ibnida`."""
        if not re.search("[가-힣]", word := unicodedata.normalize("NFC", word)):
            return super().in_letters(word)
        said = anyascii(re.sub(r"\d", "", word))
        for pattern, sound in _SOUND_CHANGES:
            said = re.sub(pattern, sound, said)
        return list(dict.fromkeys([plain_letters(said), *super().in_letters(word)]))
