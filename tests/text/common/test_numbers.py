from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from misheard.text.common import symbol_words
from misheard.text.languages import rules_of
from misheard.text.lexicon import Lexicon
from misheard.text.plain_letters import plain_letters
from misheard.text.readings import MOST_READINGS
from misheard.text.tokens import tokenize


def says(language, text, spoken):
    """Whether some reading of each token in turn makes up `spoken`, spaces aside."""
    left = {spoken.replace(" ", "")}
    for token in tokenize(text, language):
        ways = ["".join(reading) for reading in token.readings] or [""]
        left = {rest.removeprefix(way) for rest in left for way in ways if rest.startswith(way)}
    return "" in left


@pytest.mark.parametrize(
    ("language", "text", "spoken"),
    [
        ("de", "1.234,5", "eintausendzweihundertvierunddreißig komma fünf"),
        ("de", "1'200", "eintausendzweihundert"),
        ("de", "100", "hundert"),
        ("de", "am 3. Oktober 1990", "am dritten oktober neunzehnhundertneunzig"),
        ("de", "03.10.1990", "dritter oktober neunzehnhundertneunzig"),
        ("de", "um 14:30 Uhr", "um vierzehn uhr dreißig"),
        ("de", "3,50 €", "drei euro fünfzig"),
        ("de", "€ 5", "fünf euro"),
        ("de", "-4 °C", "minus vier grad"),
        ("de", "007", "null null sieben"),
        ("fr", "1 234,5 %", "mille deux cent trente quatre virgule cinq pour cent"),
        ("fr", "2\u202f000\u00a0000 €", "deux millions euros"),
        ("fr", "les 3 200", "les trois deux cents"),
        ("fr", "le 1er mai à 14h30", "le premier mai à quatorze heures trente"),
        ("fr", "la 1re", "la première"),
        ("fr", "97", "nonante sept"),
        ("fr", "XIXe siècle", "dix neuvième siècle"),
        ("es", "21 casas y 3.ª", "veintiuna casas y tercera"),
        ("es", "$5 por 2km", "cinco pesos por dos kilómetros"),
        ("pt", "R$ 2,50", "dois reais e cinquenta"),
        ("pt", "25 de abril de 1974", "vinte e cinco de abril de mil novecentos e setenta e quatro"),
        ("it", "il 2º, 3/4", "il secondo tre quarti"),
        ("ru", "в 1984 году", "в тысяча девятьсот восемьдесят четвертом году"),
        ("ru", "5 мая, с 2 детьми", "пятого мая с двумя детьми"),
        ("ru", "5-го 21 ₽ 3 км", "пятого двадцать один рубль три километра"),
        ("ru", "с 2020 г.", "с две тысячи двадцатого года"),
        ("es", "Carlos V", "carlos quinto"),
        ("id", "Rp 5.000", "lima ribu rupiah"),
        ("fi", "14.30", "neljätoista kolmekymmentä"),
        ("ru", "2,5", "две целых пять десятых"),
        ("tr", "2020'de %5", "iki bin yirmide yüzde beş"),
        ("tr", "3'üncü", "üçüncü"),
        ("id", "Rp5.000", "lima ribu rupiah"),
        ("hi", "₹१२,००,०००", "बारह लाख रुपए"),
        ("ar", "٢٥٪", "خمسة وعشرون بالمئة"),
        ("fa", "۳٫۵", "سه ممیز پنج"),
        ("ja", "２０２４年3.5%", "二千二十四年三点五パーセント"),
        ("yue", "2024年", "二零二四年"),
        ("ko", "3개", "세개"),
        ("th", "๒๕บาท", "ยี่สิบห้าบาท"),
        (
            "nl",
            "1234567890123456",
            "een twee drie vier vijf zes zeven acht negen nul een twee drie vier vijf zes",
        ),
    ],
)
def test_a_usual_reading_is_among_those_given(language, text, spoken):
    assert says(language, text, spoken)


def test_another_number_is_not():
    assert not says("de", "25", "zweiundfünfzig") and not says("fr", "1 200", "mille trois cents")


def test_the_language_decides_what_a_separator_most_likely_means():
    assert [tokenize(text, "es")[0].readings[0][:2] for text in ("1.200", "1,200")] == [
        ("mil", "doscientos"),
        ("uno", "coma"),
    ]


@pytest.mark.parametrize("language", ["ru", "rw"])
def test_a_lexicon_may_list_a_number_as_it_is_typed(language):
    lexicon = Lexicon(language, {"1984": [("a", "b")]})
    (token,) = lexicon.tokens("1984,")
    assert lexicon.pronounce(*token.readings[-1]) == (("a", "b"),)


def test_without_number_rules_a_number_cannot_be_checked():
    assert [token.foreign for token in tokenize("imyaka 25 — gusa", "rw")] == [False, True, False, False]


PIECES = [
    *"0123456789.,:/-'%€$° \n²½٣٫hIVXeßİ今っゃ々กัเ\u200b\ud800[]",
    "000",
    "km",
    "Uhr",
    "mai",
    "12",
    "1984",
]


@settings(max_examples=250, deadline=None, derandomize=True)
@given(
    st.one_of(st.lists(st.sampled_from(PIECES), max_size=12).map("".join), st.text(max_size=12)),
    st.sampled_from(["de", "fr", "tr", "ar", "ja", "th", "ko", "sr", "yue", "zu", "rw", "xx"]),
)
def test_any_text_keeps_its_tokens_and_has_few_readings(text, language):
    tokens, rules = tokenize(text, language), rules_of(language)
    assert rules.separator.join(token.text for token in tokens) == rules.separator.join(text.split())
    assert all(len(token.readings) <= MOST_READINGS for token in tokens)
    words = {word for token in tokens for reading in token.readings for word in reading}
    assert all(way == plain_letters(way) != "" for word in words for way in rules.in_letters(word))


def test_a_unit_that_recurs_is_looked_up_once():
    (first,) = tokenize("%", "de")
    with patch.object(symbol_words, "format_unit", side_effect=AssertionError):
        assert [token.readings for token in tokenize("% " * 50, "de")] == [first.readings] * 50
