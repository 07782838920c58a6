import itertools

import pytest

from misheard.text.english.words import frequent_words
from misheard.text.graphone_training import train_graphones
from misheard.text.graphones import GraphoneModel
from misheard.text.lexicon import Lexicon

ENGLISH = Lexicon()


def sounds(lexicon, word):
    return [" ".join(sound) for sound in lexicon.pronounce(word)]


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("Read", ["R EH D", "R IY D"]),
        ("a.", ["EY"]),
        ("café", ["K AH F EY", "K AE F EY"]),
        ("walrus's", ["W AO L R AH S IH Z"]),
        ("teapot's", ["T IY P AA T S"]),
        ("teapots'", ["T IY P AA T S"]),
        ("sombre", ["S AA M B ER"]),
        ("jumpin", ["JH AH M P IH N"]),
        ("cat-dog", ["K AE T D AO G"]),
        ("привет", []),
        ("", []),
    ],
)
def test_english_pronunciations(word, expected):
    assert sounds(ENGLISH, word) == expected


def test_an_invented_word_is_guessed_from_its_spelling():
    assert sounds(ENGLISH, "florbish")[0] == "F L AO R B IH SH"


def test_guesses_are_few_bounded_and_not_listed():
    for word in ("zorblatt", "h" * 9, "abcde" * 2000):
        guesses = ENGLISH.pronounce(word)
        assert 1 <= len(guesses) <= 3
        assert all(0 < len(guess) <= 128 and set(guess) <= set(ENGLISH.phones) for guess in guesses)
        assert word not in ENGLISH


def test_entries_replace_shipped_words_and_lend_their_stems():
    lexicon = Lexicon("en", {"READ": [("R", "AA", "D")], "Zoë’s": [("Z", "OW")], "xq": [("K", "AA", "T")]})
    assert sounds(lexicon, "read") == ["R AA D"]
    assert sounds(lexicon, "zoe's") == ["Z OW"]
    assert sounds(lexicon, "xq's") == ["K AA T S"]
    assert "xq" in lexicon and "xq" in lexicon.words() and "xq" not in ENGLISH
    assert len(lexicon.phones) == 39


def test_frequencies():
    assert frequent_words(3) == ["the", "to", "i"]
    order = [ENGLISH.log_frequency(word) for word in ("the", "house", "walrus", "florbish")]
    assert 0 > order[0] > order[1] > order[2] > order[3] == -20
    assert ENGLISH.log_frequency("colour") == ENGLISH.log_frequency("color")


def test_mandarin_is_initials_and_finals():
    lexicon = Lexicon("zh")
    assert [sounds(lexicon, word) for word in ("shi", "xi", "ju", "lǜ", "er", "银行", "hello")] == [
        ["sh ii"],
        ["x i"],
        ["j v"],
        ["l v"],
        ["er"],
        ["y in h ang"],
        [],
    ]
    assert len(lexicon.phones) == 57


def test_mandarin_entries_under_characters_reach_their_syllables():
    lexicon = Lexicon("zh", {"老师": [("l", "ao", "s", "ii")], "行": [("h", "ang")], "Ni3": [("l", "i")]})
    assert [sounds(lexicon, word) for word in ("shi", "xing", "ni")] == [["s ii"], ["x ing"], ["l i"]]


def toy_entries():
    """A language in which c is s before i and otherwise k, x is two phones, and h is silent."""
    syllables = {"ca": "k a", "ci": "s i", "co": "k o", "xa": "k s a", "ho": "o", "mi": "m i", "má": "m a"}
    return {
        "".join(parts): [tuple(" ".join(syllables[part] for part in parts).split())]
        for parts in itertools.product(syllables, repeat=3)
    }


def test_another_language_learns_its_spelling_from_its_entries():
    lexicon = Lexicon("xx", toy_entries())
    assert lexicon.phones == ("a", "i", "k", "m", "o", "s")
    assert sounds(lexicon, "Cihoxacomá")[0] == "s i o k s a k o m a"
    assert sounds(lexicon, "zebra") == sounds(Lexicon("xx"), "the") == []
    assert sounds(Lexicon("xx", {"ab": [("a", "b")]}), "ba") == ["b a"]


def test_a_saved_model_guesses_the_same(tmp_path):
    model = train_graphones((word, listed[0]) for word, listed in toy_entries().items())
    model.save(tmp_path / "model.npz")
    assert GraphoneModel.load(tmp_path / "model.npz").guess("xaci") == (("k", "s", "a", "s", "i"),)
