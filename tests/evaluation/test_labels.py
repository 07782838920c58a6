import json

import pytest

from misheard.evaluation.labels import label_words


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("Well, it’s NED!", "well it's ned"),
        ("a well-known fire ball", "a well known fireball"),
        ("Goodnight everyone", "good night every one"),
        ("in 1984 it cost $25", "in nineteen eighty four it cost twenty five dollars"),
        ("twenty five", "25"),
        ("Mr. and Mrs. Gray of St. Ives", "mister and missus grey of saint ives"),
        ("the color of the theater", "the colour of the theatre"),
        ("the FBI", "the f b i"),
        ("hello [laughter] — again", "hello again"),
        ("", ""),
    ],
)
def test_forgiven(text, reference):
    assert label_words(text, reference) == ([], [])


@pytest.mark.parametrize(
    ("text", "reference", "wrong", "missing"),
    [
        ("over their", "over there", [1], []),
        ("in 1985", "in nineteen eighty four", [1], []),
        ("do go", "do not go", [], [1]),
        ("go", "please go home", [], [0, 1]),
        ("do not go", "do go", [1], []),
        ("i saw bat there", "i saw a cat there", [2], []),
        ("a well-known man", "a well and known man", [1], []),
        ("do … go", "do not go", [], [2]),
        ("", "hello", [], [0]),
        ("hello", "", [0], []),
    ],
)
def test_errors(text, reference, wrong, missing):
    assert label_words(text, reference) == (wrong, missing)


def test_chinese_is_labelled_by_character_and_homophones_are_wrong():
    assert label_words("他在中国", "她在中国吗", "zh") == ([0], [4])


def test_agrees_with_the_given_labels_of_crowd_transcripts(shared):
    rows = list(map(json.loads, (shared / "data/librispeech/dev.crowd.jsonl").read_text().splitlines()))
    found = [label_words(row["text"], row["reference"]) for row in rows]
    for column, key in enumerate(("wrong", "missing")):
        given = {(n, index) for n, row in enumerate(rows) for index in row[key]}
        ours = {(n, index) for n, labels in enumerate(found) for index in labels[column]}
        assert len(given & ours) / len(given | ours) > 0.99, key


@pytest.mark.parametrize(
    ("language", "text", "reference"),
    [
        ("es", "esta aqui con 21 anos", "Está aquí con veintiún años."),
        ("fr", "l' homme a 1 200 €", "L’homme a mille deux cents euros"),
        ("tr", "ISPARTA 2020'de", "Isparta iki bin yirmide"),
        ("ar", "الى المدرسه", "إِلَى المَدْرَسَةِ"),
        ("zh", "我們有25個", "我们有二十五个"),
        ("ja", "りんごが25個", "リンゴが二十五個"),
        ("sr", "dobar dan", "Добар дан"),
    ],
)
def test_other_languages_forgive_their_own_spellings_and_numbers(language, text, reference):
    assert label_words(text, reference, language) == label_words(reference, text, language) == ([], [])


@pytest.mark.parametrize(
    ("language", "text", "reference"), [("fr", "centre", "center"), ("ja", "きゃ", "くゃ"), ("th", "มา", "มี")]
)
def test_other_languages_forgive_neither_english_variants_nor_a_shared_sound(language, text, reference):
    assert label_words(text, reference, language) == ([0], [])
