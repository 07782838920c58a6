"""A text beside a recogniser's own, in other languages."""

import pytest

from misheard.text.any_comparison import compare_by
from misheard.text.dressing import as_heard, dressed_like
from misheard.text.lexicon import Lexicon
from misheard.text.plain_letters import plain_letters


def compared(language, typed, heard):
    lexicon = Lexicon(language)
    tokens, own = [token for token in lexicon.tokens(typed) if token.readings], lexicon.tokens(heard)
    comparison = compare_by(lexicon.rules, tokens, own)
    dressed = dressed_like(as_heard(heard, own), tokens, comparison, lexicon.rules)
    rivals = [
        comparison.written(comparison.instead(at)) for at, same in enumerate(comparison.same) if not same
    ]
    return dressed.text, rivals


@pytest.mark.parametrize(
    ("language", "typed", "heard", "dressed", "rivals"),
    [
        ("fr", "LE CAFE EST FROID", "Le café est chaud.", "Le café est froid.", ["chaud"]),
        ("es", "tengo 25 anos", "¿Tengo veinticinco años?", "¿Tengo veinticinco años?", []),
        ("de", "das haus ist rot", "Die Maus ist rot.", "Das Haus ist rot.", ["Die", "Maus"]),
        ("it", "la colour", "la color", "la colour", ["color"]),
        ("ar", "ذَهَبَ الوَلَدُ", "ذهب الولد", "ذهب الولد", []),
        ("zh", "這個問提", "这个问题。", "这个问提。", ["題"]),
        ("ja", "ねこがいる", "ネコはいる。", "ネコがいる。", ["は"]),
        ("ru", "да нет", "", " да нет", ["", ""]),
    ],
)
def test_only_what_differs_to_the_ear_is_kept(language, typed, heard, dressed, rivals):
    assert compared(language, typed, heard) == (dressed, rivals)


@pytest.mark.parametrize(
    ("word", "letters"),
    [
        ("Café", "cafe"),
        ("l'homme", "lhome"),
        ("Привет", "privet"),
        ("कमल", "kamala"),
        ("เมา", "mea"),
        ("25", ""),
    ],
)
def test_the_heads_letters_stay_as_it_was_trained_on_them(word, letters):
    assert plain_letters(word) == letters
