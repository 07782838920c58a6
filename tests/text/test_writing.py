import pytest

from misheard.text.languages import rules_of


@pytest.mark.parametrize(
    ("language", "first", "second"),
    [
        ("fr", "L’Été, déjà !", "l'ete deja"),
        ("de", "Straße", "STRASSE"),
        ("pl", "Łódź", "lodz"),
        ("tr", "IŞIK İzmir", "ışık izmir"),
        ("ru", "Ёлка замо́к", "елка замок"),
        ("el", "Οδός", "οδοσ"),
        ("ar", "إِلَى المَدْرَسَة", "الي المـدرسه"),
        ("fa", "می‌کنم ۱۲", "ميكنم 12"),
        ("he", "שָׁלוֹם", "שלום"),
        ("ja", "ｶﾞｲﾄﾞＡ", "がいどa"),
        ("zh", "後來他說著", "后来他说着"),
        ("yue", "個", "个"),
        ("sr", "Љубав Ђорђе", "Ljubav Djordje"),
    ],
)
def test_spellings_that_sound_the_same_compare_equal(language, first, second):
    assert rules_of(language).compared(first) == rules_of(language).compared(second) != ""


@pytest.mark.parametrize(
    ("language", "first", "second"),
    [
        ("hi", "कम", "काम"),
        ("th", "มา", "มี"),
        ("ja", "か", "が"),
        ("ko", "가", "각"),
        ("ru", "мой", "мои"),
        ("zh", "他", "她"),
        ("ja", "後", "后"),
    ],
)
def test_marks_that_are_letters_are_kept(language, first, second):
    assert rules_of(language).compared(first) != rules_of(language).compared(second)


@pytest.mark.parametrize(
    ("language", "text", "example", "expected"),
    [
        ("zh", "头发和发现", "我們說話", "頭髮和發現"),
        ("zh", "頭髮", "我们说话", "头发"),
        ("zh", "頭发", "你好", "頭发"),
        ("sr", "Ljubav i NJIVA", "Добар дан", "Љубав и ЊИВА"),
        ("sr", "Љубав и ЊИВА", "Dobar dan", "Ljubav i NJIVA"),
        ("ar", "كَتَبَ", "ذهب الولد", "كتب"),
        ("ar", "كَتَبَ", "ذَهَبَ", "كَتَبَ"),
        ("fr", "Été", "ete", "Été"),
    ],
)
def test_a_text_is_rewritten_as_the_example_is_written(language, text, example, expected):
    assert rules_of(language).in_script_of(text, example) == expected


def test_the_direction_follows_the_script():
    codes = ("ar", "he", "fa", "ur", "yi", "en", "zh", "hi", "xx")
    assert [code for code in codes if rules_of(code).is_right_to_left] == ["ar", "he", "fa", "ur", "yi"]
