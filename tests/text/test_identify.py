import pytest

from misheard.text import identify
from misheard.text.codes import WHISPER_LANGUAGES
from misheard.text.identify import is_plainly_english, text_languages

SENTENCES = {
    "de": "Der Zug nach Hamburg fährt heute später ab.",
    "es": "[door closes] Mañana vamos a comprar pan y queso.",
    "tr": "Yarın sabah okula birlikte gidelim.",
    "ru": "Вчера я купил новый iPhone в магазине.",
    "sr": "Сутра ћемо заједно ићи у позориште.",
    "fa": "فردا با هم به مدرسه می‌رویم",
    "zh": "我们明天用iPhone拍照",
    "ja": "明日は東京へ行きます",
    "ko": "내일 학교에 갑니다",
    "rw": "Abana bagiye ku ishuri mu gitondo.",
}


@pytest.mark.parametrize("code", SENTENCES)
def test_one_sentence_tells_its_language(code):
    found = text_languages(SENTENCES[code])
    assert max(found, key=found.get) == code and sum(found.values()) == pytest.approx(1)
    assert not is_plainly_english(SENTENCES[code])


def test_only_a_script_makes_it_sure():
    assert text_languages(SENTENCES["ja"])["ja"] == text_languages("καλημέρα")["el"] == 1
    german = text_languages(SENTENCES["de"] * 20)
    assert german["de"] < 0.995 and german["haw"] > 0 and german["fr"] > 0 and german["ru"] == 0
    assert text_languages("שלום לכולם")["yi"] > 0


@pytest.mark.parametrize("text", ["", "12 34", "[music]", "\ud800"])
def test_a_text_without_letters_favours_no_language(text):
    found = text_languages(text)
    assert len(set(found.values())) == 1 and set(WHISPER_LANGUAGES) < set(found)
    assert is_plainly_english(text)


def test_every_label_of_the_library_is_one_of_our_codes():
    labels = {identify._LABELS.get(label, label) for label in identify._identifier().labels}
    assert labels - set(text_languages("")) == {"zxx"}


@pytest.mark.parametrize(
    "text",
    [
        "stop",
        "Marvin",
        "teh old man walkd along the river",
        "we met at a café",
        "HOST: that is $25, OK?",
        "It’s 東京, you know, right?",
    ],
)
def test_english_is_plain_with_typos_names_and_numbers(text):
    assert is_plainly_english(text)
