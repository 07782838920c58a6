import pytest

from misheard.errors import InputError
from misheard.formats.lexicon import read_lexicon
from misheard.text.lexicon import Lexicon
from misheard.text.phones import parse_phones, to_inventory

ENGLISH = ("SIL", *Lexicon().phones)
MANDARIN = Lexicon("zh").phones


def labels(text, inventory=ENGLISH):
    return " | ".join(" ".join(label for _, label in word) for word in parse_phones(text, inventory))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("HH AH0 L OW1 | w er1 l d |", "HH AH L OW | W ER L D"),
        ("h ə l ˈoʊ | w ɝ l d", "HH AH L OW | W ER L D"),
        ("/həˈləʊ/|wɜːld", "HH AH L OW | W ER L D"),
        ("t͡ʃɔɪs | ˈdʒʌdʒ.ɪŋ", "CH OY S | JH AH JH IH NG"),
        ("ˈmɪshæp | ten", "M IH S HH AE P | T EH N"),
        ("cʰ ej ɫ̩ | bʲ ʉː ɾ i", "K EY L | B UW T IY"),
        ("k ɑːɹ | b ʌ ʔ n̩", "K AA R | B AH T N"),
        ("", ""),
    ],
)
def test_english_notations(text, expected):
    assert labels(text) == expected


def test_phones_are_kept_as_typed():
    assert parse_phones("ah0 | ˈiːt", ENGLISH) == [[("ah0", "AH")], [("ˈiː", "IY"), ("t", "T")]]


@pytest.mark.parametrize(
    ("text", "named"), [("K QQ T", "QQ"), ("K ZZ", "ZZ"), ("k ae tt", "tt"), ("ʁuʒ", "ʁ"), ("AH7", "AH7")]
)
def test_an_unknown_phone_is_named(text, named):
    with pytest.raises(InputError, match=f"phone '{named}'"):
        parse_phones(text, ENGLISH)


def test_a_model_may_label_english_phones_its_own_way():
    assert to_inventory("ʃ", [phone.lower() for phone in ENGLISH]) == "sh"


def test_english_habits_do_not_reach_other_languages():
    inventory = ["a", "e", "t", "tʃ", "s", "S"]
    assert labels("tʃe | S s", inventory) == "tʃ e | S s"
    with pytest.raises(InputError, match="'ɾ'"):
        to_inventory("ɾ", inventory)


def test_mandarin_takes_tones_and_whole_syllables():
    assert labels("zh ong1 | l iu2 | shì | nü3", MANDARIN) == "zh ong | l iou | sh ii | n v"


def test_every_phone_of_an_mfa_dictionary_has_a_label(shared):
    entries = read_lexicon(shared / "formats/lexicon/english_us_mfa_reduced.dict")
    phones = {phone for sounds in entries.values() for sound in sounds for phone in sound} - {"spn"}
    assert {to_inventory(phone, ENGLISH) for phone in phones} == set(ENGLISH) - {"SIL", "AO", "ZH"}
