"""Rules for scripts that put no spaces between words. A token is the smallest piece that can be said."""

from collections.abc import Iterable, Iterator, Sequence

import regex

from misheard.lazy import lazy
from misheard.text.common.rules import CommonRules
from misheard.text.language import unbroken_spans

# Thai, Lao, Khmer and Myanmar, by Unicode's classes: a letter, the vowel that is written before it, and whatever
# cannot start a syllable. A consonant joins it if it is stacked below, silenced, or called for by a short vowel.
_LETTER = r"[\p{Line_Break=Complex_Context}&&\p{L}]"
_CLUSTER = rf"""\p{{InPC=Visual_Order_Left}}?{_LETTER}
    (?: \p{{InSC=Invisible_Stacker}}{_LETTER}
      | [\u0e31\u0eb1]\p{{M}}?\p{{InSC=Consonant}}(?!\p{{M}})
      | \p{{M}} | [\p{{InSC=Vowel_Dependent}}--\p{{InPC=Visual_Order_Left}}]
      | {_LETTER}\p{{M}}?[\p{{InSC=Consonant_Killer}}\u103a\u17cb]
    )*"""
_TIBETAN_SYLLABLE = r"[\p{Tibetan}&&\p{L}][\p{Tibetan}&&[\p{L}\p{M}]]*"
_OPENING = r"[\p{Ps}\p{Pi}\p{Sc}<]"
_NOT_SAID = r"[^\p{L}\p{N}]"


class Unspaced(CommonRules):
    separator = ""
    unit = f"{_CLUSTER}|{_TIBETAN_SYLLABLE}"
    """The pattern of one token, without its punctuation."""

    def spans(self, text: str) -> Sequence[tuple[int, int]]:
        return [span for start, end in unbroken_spans(text) for span in self._cut(text, start, end)]

    def needs_whole_words(self, listed: Iterable[str]) -> bool:
        return any(len(self._unit.findall(word)) > 1 for word in listed)

    def words(self, phrase: str) -> str:
        return super().words(self._unit.sub(r" \g<0> ", phrase))

    def _cut(self, text: str, start: int, end: int) -> Iterator[tuple[int, int]]:
        """Digits and letters of other scripts stay together. Punctuation goes with the token that it belongs to."""
        pieces = [piece.end() for piece in self._piece.finditer(text, start, end)]
        return zip([start, *pieces[:-1]], [*pieces[:-1], end], strict=True)

    @lazy
    def _unit(self) -> regex.Pattern[str]:
        return regex.compile(self.unit, regex.V1 | regex.X)

    @lazy
    def _piece(self) -> regex.Pattern[str]:
        other = rf"(?!{self.unit})[\p{{L}}\p{{N}}]"
        said = rf"{self.unit}|{other}(?:{_NOT_SAID}*+{other})*"
        return regex.compile(rf"\G{_NOT_SAID}*+(?:{said})(?:(?!{_OPENING}){_NOT_SAID})*", regex.V1 | regex.X)
