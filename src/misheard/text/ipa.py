"""The marks of IPA that are not phones."""

import unicodedata

STRESS = "ˈˌ'"
BREAKS = "./[]‿"
_DETAIL = "ːˑ:ʰʲʷˠˤⁿ˞\u200d"


def is_detail(character: str) -> bool:
    return character in _DETAIL or unicodedata.category(character) == "Mn"
