import pytest

from misheard.search.units import Speller
from misheard.text.languages import rules_of
from misheard.text.lexicon import Lexicon
from misheard.text.plain_letters import plain_letters
from misheard.text.tokens import tokenize


@pytest.mark.parametrize(
    ("language", "typed", "word"),
    [
        ("fr", "«L’homme»,", "l'homme"),
        ("pt", "dá-lo", "dá-lo"),
        ("ca", "col·legi", "col·legi"),
        ("tr", "İstanbul'da", "istanbul'da"),
        ("tr", "IŞIK", "ışık"),
        ("ar", "كتـــاب،", "كتاب"),
        ("fa", "می‌روم", "می‌روم"),
        ("sl", "V", "v"),
        ("ru", "iPhone", "iphone"),
        ("zh", "iPhone", "iphone"),
        ("ja", "ＯＫ", "ok"),
    ],
)
def test_a_word_has_one_reading(language, typed, word):
    (token,) = tokenize(typed, language)
    assert token.readings == ((word,),) and not token.foreign


def test_punctuation_without_a_space_parts_two_words():
    assert tokenize("ukwisanzura,akagira", "rw")[0].readings[0] == ("ukwisanzura", "akagira")


@pytest.mark.parametrize(
    ("language", "listed", "typed"),
    [("ar", "كتب", "كَتَبَ"), ("tr", "i̇zmir", "İzmir"), ("tr", "intel", "Intel"), ("sr", "ljubav", "љубав")],
)
def test_a_lexicon_is_found_in_another_spelling(language, listed, typed):
    lexicon = Lexicon(language, {listed: [("a",)]})
    assert lexicon.in_any_spelling(*lexicon.tokens(typed)[0].readings[0]) == (("a",),)


@pytest.mark.parametrize(
    ("language", "cut"),
    [
        ("ja", "「パ|ー|テ|ィ|ー」|は、|iPhone15|で|3.5%|ｶﾞ|人|々。"),
        ("yue", "我|哋|有|25|個"),
        ("th", "ส|วัส|ดี|เจ้า|สัตว์|25|น้ำ"),
        ("lo", "ສະ|ບາ|ຍ|ດີ"),
        ("km", "ភា|សា|ខ្មែ|រ"),
        ("my", "မြန်|မာ|နိုင်|ငံ"),
        ("bo", "བོད་|སྐད་|ཡིན།"),
    ],
)
def test_an_unspaced_script_is_cut_into_the_smallest_pieces_that_can_be_said(language, cut):
    assert "|".join(token.text for token in tokenize(cut.replace("|", ""), language)) == cut


@pytest.mark.parametrize(("language", "text"), [("ja", "今日 は"), ("th", "สวัสดี ครับ")])
def test_a_lexicon_of_whole_words_keeps_the_text_in_words(language, text):
    lexicon = Lexicon(language, {word: [("a", "b")] for word in text.split()})
    assert [token.readings for token in lexicon.tokens(text)] == [((word,),) for word in text.split()]


def test_mandarins_phones_cannot_say_a_foreign_word():
    lexicon = Lexicon("zh")
    assert list(map(Speller(lexicon.phones, lexicon).can_say, lexicon.tokens("用iPhone"))) == [True, False]


def sounds_like(language, text, letters):
    rules, left = rules_of(language), {letters}
    for token in tokenize(text, language):
        ways = [way for words in token.readings for way in rules.in_letters("".join(words)) or [""]]
        left = {rest.removeprefix(way) for rest in left for way in ways if rest.startswith(way)}
    return "" in left


@pytest.mark.parametrize(
    ("language", "text", "letters"),
    [
        ("ja", "私は学校へ行きます", "watashiwagakoueikimasu"),
        ("ja", "写真をちょっと", "shashinochoto"),
        ("ja", "キャンプのパーティー", "kyanpunopati"),
        ("ja", "人々と眼鏡", "hitobitotomegane"),
        ("ja", "いすゞのTV", "isuzunotv"),
        ("ja", "0点", "zeroten"),
        ("ko", "감사합니다", "gamsahamnida"),
        ("ko", "물이", "muri"),
        ("yue", "銀行", "yinhang"),
        ("zh", "绿色", "lvse"),
        ("sr", "čaj", plain_letters("чај")),
    ],
)
def test_the_letters_of_what_is_said_are_among_the_ways(language, text, letters):
    assert sounds_like(language, text, letters)


def test_a_kana_loses_its_vowel_only_before_a_small_one():
    assert not sounds_like("ja", "きや", "kya")
    assert rules_of("ja").in_letters("っ") == rules_of("ja").in_letters("ー") == []
