"""Find a language's rules by its code."""

from misheard.text.dictionary import base_language
from misheard.text.english.rules import English
from misheard.text.language import LanguageRules
from misheard.text.mandarin.rules import Mandarin

RULES: dict[str, LanguageRules] = {
    "en": English(),
    "zh": Mandarin(),
}
_PLAIN = LanguageRules()


def rules_of(language: str) -> LanguageRules:
    return RULES.get(base_language(language), _PLAIN)
