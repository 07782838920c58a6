from misheard.text import languages
from misheard.text.language import LanguageRules
from misheard.text.languages import rules_of
from misheard.text.lexicon import Lexicon


def test_a_region_has_the_rules_of_its_language():
    assert rules_of("en_GB") is rules_of("EN")
    assert rules_of("fra") is rules_of("fr-CA")
    assert [rules_of(language).separator for language in ("en", "zh-TW", "fr")] == [" ", "", " "]


def test_one_line_of_the_table_gives_a_language_its_rules(monkeypatch):
    class German(LanguageRules):
        def spellings(self, word):
            return word, word.replace("ss", "ß")

    monkeypatch.setitem(languages.RULES, "de", German())
    assert Lexicon("de-CH", {"Fuß": [("f", "u", "s")]}).pronounce("Fuss") == (("f", "u", "s"),)
