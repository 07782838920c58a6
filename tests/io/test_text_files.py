import gzip

import pytest

from misheard import InputError, UsageError, limits
from misheard.io.files import DETECT, decode_text, read_bytes, read_text

ENGLISH = "It’s a café — “naïve”, for £5…\nSecond line\n"
CHINESE = "今天天气很好，我们去北京吧。\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_ending(encoding, ending):
    assert decode_text(ENGLISH.replace("\n", ending).encode(encoding), "a") == ENGLISH


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CHINESE, "gbk"),
        ("北京", "gbk"),
        ("a.wav,它是 3 个 iPhone", "gbk"),
        ("café", "cp1252"),
        ("don’t", "cp1252"),
        ("Où étais-tu ? À côté, près du cœur.", "cp1252"),
        ("Größe und Übermaß", "cp1252"),
        ("¿Qué pasó, señor?", "cp1252"),
        ("A AÇÃO não é fácil", "cp1252"),
    ],
)
def test_an_ordinary_legacy_file_is_read(text, encoding):
    assert decode_text(text.encode(encoding), "a") == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Привет, мой старый друг", "cp1251"),
        ("Příliš žluťoučký kůň", "cp1250"),
        ("Zażółć gęślą jaźń", "cp1250"),
        ("Güneş doğudan yükselir, ışık", "cp1254"),
        ("Καλημέρα κόσμε", "cp1253"),
        ("今天天氣很好，我們去台北吧。", "big5"),
        ("今日はいい天気ですね", "shift_jis"),
        ("今日はいい天気ですね", "euc_jp"),
        ("오늘은 날씨가 좋습니다", "euc_kr"),
        ("It’s a café", "mac_roman"),
        ("the cafés are naïve", "cp850"),
    ],
)
def test_another_code_page_is_never_guessed_and_the_option_settles_it(text, encoding):
    data = b"first\n" + text.encode(encoding)
    with pytest.raises(InputError, match=r"a:2: .*code page.*--encoding"):
        decode_text(data, "a", DETECT)
    assert decode_text(data, "a", encoding) == "first\n" + text


def test_a_stray_byte_in_utf8_is_not_read_as_a_code_page():
    with pytest.raises(InputError, match="a:2: is not UTF-8"):
        decode_text("café\n".encode() + b"na\xefve", "a")


def test_a_byte_order_mark_outranks_the_option_and_a_wrong_name_is_a_wrong_call():
    assert decode_text(ENGLISH.encode("utf-16"), "a", "gbk") == ENGLISH
    with pytest.raises(UsageError, match="--encoding"):
        decode_text(b"a", "a", "klingon")


def test_size_limits_are_named(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(limits.MOST_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 2,048 MB"):
        read_bytes(tmp_path / "huge")
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"a" * (40 << 20), 6))
    with pytest.raises(InputError, match="limit of 200 times"):
        read_text(tmp_path / "a.gz")
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"hello there")[:-9])
    with pytest.raises(InputError, match="cut off"):
        read_text(tmp_path / "a.gz")


@pytest.mark.parametrize("text", ["打开 客厅 的 灯", "你好 北京", "打开灯\n关灯\n开门\n关门\n打电话\n"])
def test_chinese_in_the_codes_that_korean_shares(text):
    assert decode_text(text.encode("gbk"), "a") == text


@pytest.mark.parametrize("text", ["안녕하세요", "감사합니다"])
def test_a_korean_word_is_not_taken_for_chinese(text):
    with pytest.raises(InputError, match="--encoding"):
        decode_text(text.encode("cp949"), "a", DETECT)
