import pytest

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


@pytest.mark.parametrize(
    ("language", "text", "expected"),
    [
        ("en", "nous avons toujours voulu habiter pres des montagnes", True),
        ("en", "nous avons voulu", False),
        ("en", "we have always wanted to live near the mountains", False),
        ("fr", "nous avons toujours voulu habiter pres des montagnes", False),
    ],
)
def test_rare_words_suggest_another_language(language, text, expected):
    lexicon = Lexicon(language)
    assert lexicon.rules.seems_another_language(text.split(), lexicon) is expected
