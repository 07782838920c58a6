"""Find a language's rules by its code."""

from functools import cache
from importlib import import_module

from misheard.text.codes import code_of_tag
from misheard.text.dictionary import base_language
from misheard.text.english.rules import English
from misheard.text.language import LanguageRules
from misheard.text.mandarin.rules import Mandarin

RULES: dict[str, LanguageRules] = {
    "en": English(),
    "zh": Mandarin(),
}
# These build on `CommonRules`, whose libraries English should not wait for, so they are loaded on first use.
_LOADED_LATER = {
    "ja": "japanese.rules.Japanese",
    "ko": "korean.Korean",
    "sr": "serbian.Serbian",
    "yue": "cantonese.Cantonese",
    **dict.fromkeys(("az", "crh", "gag", "tr"), "turkic.Turkic"),
    **dict.fromkeys(("bo", "dz", "km", "lo", "my", "shn", "th"), "common.unspaced.Unspaced"),
}
_COMMON = "common.rules.CommonRules"
_WHOLE_WORDS = "-x-words"  # a private-use subtag, as BCP 47 allows


def with_whole_words(language: str) -> str:
    """The tag under which an unspaced script is cut only at the spaces that the text has."""
    return language + _WHOLE_WORDS


def rules_of(language: str) -> LanguageRules:
    """A user's own model may name a language that no standard knows. It gets the common rules."""
    code = code_of_tag(language) or base_language(language)
    if language.endswith(_WHOLE_WORDS):
        return _loaded(_COMMON, code)
    return RULES.get(code) or _loaded(_LOADED_LATER.get(code, _COMMON), code)


@cache
def _loaded(place: str, code: str) -> LanguageRules:
    module, _, name = place.rpartition(".")
    return getattr(import_module(f"misheard.text.{module}"), name)(code)
