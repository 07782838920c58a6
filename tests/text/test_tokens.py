import re
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from misheard.text.lexicon import Lexicon
from misheard.text.tokens import tokenize


def says(text, spoken, language="en"):
    """Whether one reading of each token gives exactly the spoken words."""
    rests = {tuple(spoken.split())}
    for token in tokenize(text, language):
        if token.readings:
            rests = {rest[len(r) :] for rest in rests for r in token.readings if rest[: len(r)] == r}
    return () in rests


def readings(text, language="en"):
    return [token.readings for token in tokenize(text, language)]


def cases(table):
    rows = (line.split(" => ") for line in table.strip().split("\n"))
    return [(text, way) for text, ways in rows for way in ways.split(" | ")]


SPOKEN = cases(r"""
it cost $25 today => it cost twenty five dollars today
$1 => one dollar | a dollar
a $100 bill => a hundred dollar bill | a one hundred dollar bill
$3.50 => three fifty | three dollars and fifty cents
£0.99 => ninety nine pence
$1,200 => twelve hundred dollars | one thousand two hundred dollars
$5 million, or €1.5bn => five million dollars or one point five billion euros
$5-10 => five to ten dollars
$10/hr => ten dollars an hour | ten dollars per hour
$ 5 or 6 € => five dollars or six euros
in 1984 => in nineteen eighty four | in one thousand nine hundred and eighty four
2005 => two thousand and five | twenty oh five
1905 1900 => nineteen oh five nineteen hundred
105 => a hundred and five | one oh five
1,000,000 => a million
2,000,005 => two million five | two million and five
3,104,020th => three million one hundred and four thousand and twentieth
7,000,000,000th => seven billionth
007 => double oh seven
3.5% => three point five percent | three and a half per cent
0.25 => point two five | zero point two five
-4°C => minus four degrees celsius
2nd 21st 100th => second twenty first hundredth
10:30 => ten thirty | half past ten
9:05pm => nine oh five p. m.
7:45 => quarter to eight
14:00 => two o'clock | fourteen hundred
3:1 => three to one
12/25/2020 => december twenty fifth twenty twenty
03/04/21 => march fourth twenty one | the third of april twenty one
2021-03-04 => march fourth twenty twenty one
Jan. 5, 1999 => january fifth nineteen ninety nine
4 July => the fourth of july
1/2 => a half | one half
1 3/4 or 2½ => one and three quarters or two and a half
24/7 => twenty four seven
10-20 and 5 - 6 => ten to twenty and five to six
1914–18 => nineteen fourteen to eighteen
555-0199 => five five five oh one nine nine
1-800-555-0199 => one eight hundred five five five zero one nine nine
the 1980s and '90s => the nineteen eighties and nineties
5kg at 60 mph => five kilos at sixty miles an hour | five kilograms at sixty miles per hour
1 km => one kilometer
5'10" => five foot ten
Henry VIII, Chapter IV, World War I => henry the eighth chapter four world war one
Dr. Lee of Elm Dr. => doctor lee of elm drive
St. John St. => saint john street
Mr & Mrs. Day, etc. => mister and missus day et cetera
No. 5, e.g. => number five for example
FBI NASA NHS HDMI GPU => f. b. i. nasa n. h. s. h. d. m. i. g. p. u.
the U.S. and the US => the u. s. and the u. s.
the FBI's CDs => the f. b. i.'s c. d.'s
AT&T => a. t. and t.
well-known to-day => well known today
and/or => and or
COVID-19 mp3 B2B A4 C++ => covid nineteen m. p. three b. two b. a. four c. plus plus
jo.smith@example.com => jo dot smith at example dot com
https://www.example.org/news => w. w. w. dot example dot org slash news | example dot org slash news
few.Tonight,then => few tonight then
it’s a café — yes… 😀 => it's a cafe yes
Straße Ørsted ﬁne => strasse orsted fine
'hello' get 'em => hello get 'em
HOST: hello [laughter] again => hello again
>> SPEAKER 1: yes. Guest: no => yes no
Mary Smith: hi => hi
♪ [door slams shut] <unk> {\an8}<i>un</i>real (really) => unreal really
<v Ann Lee>R&amp;D</v> <font color="red">now</font> => r. and d. now
Chapter 1: hello => chapter one hello
He said: go. Remember: stop => he said go remember stop
""")


@pytest.mark.parametrize(("text", "spoken"), SPOKEN)
def test_a_usual_reading_is_offered_in_any_case(text, spoken):
    assert says(text, spoken)
    assert readings(text.upper()) == readings(text.lower()) == readings(text)


@pytest.mark.parametrize(
    ("text", "spoken"),
    cases("""
$25 => twenty five | twenty six dollars
15 => fifty
1984 => nineteen forty eight
no way => number way
the mix => the one thousand nine
then I left => then one left
5 in town => five inches town
it was => i. t. was
U.S. => us
he sat down => he saturday down
"""),
)
def test_a_real_error_is_not_a_reading(text, spoken):
    assert not says(text, spoken)


def test_ordinary_words_and_typos_have_one_reading():
    text = "I am sure a man who did mix it in may not recieve the civil florbish kafe whos vext sun"
    assert readings(text) == [((word,),) for word in text.lower().split()]


def test_punctuation_and_invisible_characters_change_nothing():
    assert readings("“Well, Dr. Lee’s FBI\u00a0fi\u200ble… (1984)!”") == readings(
        "well dr lee's fbi file 1984"
    )


def test_capitals_or_repetition_mark_a_speaker_whose_name_is_a_word():
    assert says("BIG BIRD: hello", "hello")
    assert says("Hope: hello\nHope: again", "hello again")
    assert says("I told the FBI: go", "i told the f. b. i. go")


def test_an_unclosed_bracket_hides_nothing():
    assert says("one [two three", "one two three")


def test_another_script_is_foreign_and_symbols_are_not():
    tokens = tokenize("Привет 你好 naïve ™ [смех]")
    assert [token.foreign for token in tokens] == [True, True, False, False, False]
    assert [bool(token.readings) for token in tokens] == [False, False, True, False, False]


PARTS = [*"0123456789$£%:/-.,'&#@<>[] aisx½°", "000", "st", "May ", "www.", " million", "km", "HOST: ", "\n"]
TEXTS = st.one_of(st.text(max_size=30), st.lists(st.sampled_from(PARTS), max_size=14).map("".join))


@settings(max_examples=600)
@given(TEXTS)
def test_any_text_keeps_its_tokens_and_reads_as_plain_words(text):
    tokens = tokenize(text)
    assert [token.text for token in tokens] == text.split()
    assert [token.text for token in tokenize(text, "fr")] == text.split()
    for token in tokens:
        assert len(token.readings) <= 12
        assert all(token.readings)
        assert all(re.fullmatch(r"'?[a-z][a-z']*|[a-z]\.('s)?", w) for r in token.readings for w in r)


@given(
    st.one_of(TEXTS, st.text("银行〇，“”[] 12%a_\u00ad\n", max_size=12)), st.sampled_from(["en", "zh", "fr"])
)
def test_tokens_know_their_place_in_the_text(text, language):
    tokens = tokenize(text, language)
    assert all(text[token.start : token.end] == token.text for token in tokens)
    assert all(before.end <= after.start for before, after in pairwise(tokens))


@pytest.mark.parametrize("unit", ["9", "a", "1-", "a.", "[", "<a ", "1,", "$", "ab: "])
def test_absurd_tokens_are_read(unit):
    assert [token.text for token in tokenize(unit * 5000)] == (unit * 5000).split()


def test_other_languages_are_tidied_and_their_numbers_read():
    assert readings("¿Que\u0301 TAL? [risa] l’eau, 12 नमस्ते।", "es") == [
        (("qué",),),
        (("tal",),),
        (),
        (("l'eau",),),
        (("doce",), ("12",)),
        (("नमस्ते",),),
    ]


def test_mandarin_has_a_token_for_each_character():
    tokens = tokenize("他说：“银行，行走。” OK", "zh")
    assert [token.text for token in tokens] == ["他", "说：", "“银", "行，", "行", "走。”", "OK"]
    assert [token.readings[0][0] for token in tokens[:-1]] == ["ta", "shuo", "yin", "hang", "xing", "zou"]
    assert tokens[-1].readings == (("ok",),)


@pytest.mark.parametrize(
    ("text", "spoken"),
    cases("""
设定29度 => she ding er shi jiu du
2024年 => er ling er si nian
２个 => liang ge
105 => yi bai ling wu | yao ling wu
3.5% => bai fen zhi san dian wu
1/3 => san fen zhi yi
10:30 => shi dian ban
主持人：绿[笑]色 => lv se
nǐ hao3 => ni hao
"""),
)
def test_mandarin_readings(text, spoken):
    assert says(text, spoken, "zh")


@settings(max_examples=200)
@given(st.one_of(TEXTS, st.text("银行女嗯〇兙々，“”[] 12%a_\uf900", max_size=12)))
def test_mandarin_loses_nothing_and_reads_as_known_syllables(text):
    tokens, lexicon = tokenize(text, "zh"), Lexicon("zh")
    assert "".join(token.text for token in tokens) == "".join(text.split())
    native = [
        token for token in tokens if not any(letter.isalpha() and letter < "\u3400" for letter in token.text)
    ]
    assert all(word in lexicon for token in native for reading in token.readings for word in reading)
