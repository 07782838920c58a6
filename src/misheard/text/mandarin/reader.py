"""Mandarin text to toneless pinyin, one character at a time."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache

from pypinyin import lazy_pinyin
from pypinyin.seg.simpleseg import seg
from unicode_rbnf import RbnfEngine

from misheard.text.language import Piece, unbroken_spans
from misheard.text.mandarin.pinyin import pinyin_syllable
from misheard.text.readings import Ways, in_turn

_HAN = "〇\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af"
_HAN_RUN = re.compile(f"[{_HAN}]+")
_OPENING = "“‘「『（《〈【(\\[<{¥￥$"
# A character, or a stretch of other letters and digits, with the punctuation that belongs to it.
_PIECE = re.compile(rf"[\W_]*(?:[{_HAN}]|[^\W_{_HAN}](?:[^{_HAN}]*[^\W_{_HAN}])?)(?:(?![{_OPENING}])[\W_])*")
_PART = re.compile(
    r"(?P<hour>\d{1,2}):(?P<minute>[0-5]\d)(?!\d)|(?P<below>\d{1,4})/(?P<above>\d{1,4})(?![\d/])"
    r"|(?P<sign>[-~¥$]?)(?P<whole>\d{1,3}(?:,\d{3})+|\d+)(?:\.(?P<decimals>\d+))?(?P<unit>%|°c?)?"
    r"|(?P<letters>[^\W\d_]+[1-5]?)"
)
_DIGITS = ("ling", "yi", "er", "san", "si", "wu", "liu", "qi", "ba", "jiu")
# Characters with two everyday sounds, which only a phrase that pypinyin knows can decide between.
_EITHER = {
    character: sounds.split("/")
    for character, sounds in re.findall(
        r"(\S)(\S+)",
        "地de/di 得de/dei 了le/liao 着zhe/zhao/zhuo 长chang/zhang 長chang/zhang 行xing/hang "
        "还hai/huan 還hai/huan 都dou/du 重zhong/chong 调tiao/diao 調tiao/diao 乐le/yue "
        "樂le/yue 觉jue/jiao 传chuan/zhuan 朝chao/zhao 曾ceng/zeng 藏cang/zang 弹tan/dan "
        "差cha/chai 谁shei/shui 誰shei/shui 这zhe/zhei 那na/nei 哪na/nei 血xue/xie "
        "薄bao/bo 露lu/lou 便bian/pian 降jiang/xiang 率lv/shuai 系xi/ji 熟shu/shou "
        "壳ke/qiao ",
    )
}


def read_characters(text: str, speech: str) -> Iterator[Piece]:
    sounds = _character_sounds(speech)
    for start, stop in unbroken_spans(text):
        for piece in _split_characters(text[start:stop]):
            end = start + len(piece)
            if han := _HAN_RUN.search(speech, start, end):
                yield (start, end), sounds[han.start()] or None
            else:
                yield (
                    (start, end),
                    _read_other(speech[start:end], following=speech[end : end + 2].strip()[:1]),
                )
            start = end


def _split_characters(typed: str) -> list[str]:
    """A whitespace token in pieces that join up to it again, with one Han character in each at most."""
    if not _HAN_RUN.search(typed):
        return [typed]
    pieces, end = [], 0
    while match := _PIECE.match(typed, end):
        pieces.append(match[0])
        end = match.end()
    return [*pieces[:-1], "".join(pieces[-1:]) + typed[end:]]


def _character_sounds(text: str) -> dict[int, Ways]:
    """The syllables that each Han character may have, by its position; none for an unknown one."""
    sounds: dict[int, Ways] = {}
    for run in _HAN_RUN.finditer(text):
        position = run.start()
        for phrase in seg(unicodedata.normalize("NFC", run[0])):
            # Without the list, pypinyin would give one item for a run of unknown characters.
            syllables = lazy_pinyin(phrase, errors=list)  # type: ignore[arg-type]
            for character, syllable in zip(phrase, syllables, strict=True):
                others = _EITHER.get(phrase, [])
                sounds[position] = [syllable, *others] if syllable != character else []
                position += 1
    return sounds


def _read_other(typed: str, following: str) -> Ways:
    """The ways to say digits, typed pinyin or a foreign word before the character `following`."""
    parts: list[Ways] = []
    for match in _PART.finditer(unicodedata.normalize("NFKC", typed).lower()):
        if match["letters"]:
            parts += _letters(match["letters"])
        elif match["hour"]:
            minute = match["minute"]
            past = in_turn(_digits(minute) if minute[0] == "0" else _integer(minute), ["", "fen"])
            past = {"00": ["", "zheng"], "30": [*past, "ban"]}.get(minute, past)
            parts += [_integer(str(int(match["hour"]))), ["dian"], past]
        elif match["below"]:
            parts += [_integer(match["above"]), ["fen zhi"], _integer(match["below"])]
        else:
            parts += _quantity(match, following, after_number=bool(parts))
    return in_turn(*parts)


def _letters(typed: str) -> list[Ways]:
    """A digit that ends a syllable of pinyin is its tone. After any other word it is said, as in `mp3`."""
    if syllable := pinyin_syllable(typed):
        return [[syllable]]
    return [[typed[:-1]], _digits(typed[-1])] if typed[-1] in "12345" else [[typed]]


def _quantity(match: re.Match[str], following: str, after_number: bool) -> list[Ways]:
    whole = match["whole"].replace(",", "")
    number = _digits(whole) + _integer(whole) if following == "年" and len(whole) == 4 else _integer(whole)
    if match["decimals"]:
        number = in_turn(number[:2], ["dian"], _digits(match["decimals"])[:1])
    sign, unit = match["sign"], match["unit"]
    link = ["dao", "zhi", ""] if after_number else ["fu", "ling xia", ""]
    return [
        link if sign in ("-", "~") else [],
        ["bai fen zhi"] if unit == "%" else [],
        number,
        {"°": ["du"], "°c": ["she shi du", "du"]}.get(unit, []),
        {"¥": ["yuan", "kuai"], "$": ["mei yuan"]}.get(sign, []),
    ]


def _digits(digits: str) -> list[str]:
    spoken = " ".join(_DIGITS[int(digit)] for digit in digits)
    return [spoken, spoken.replace("yi", "yao")] if len(digits) > 2 else [spoken]


@cache
def _engine() -> RbnfEngine:
    return RbnfEngine.for_language("zh")


@cache
def _numeral_sound(character: str) -> str:
    return lazy_pinyin(character)[0]


@lru_cache(maxsize=10_000)
def _spoken(number: int) -> str:
    written = _engine().format_number(number, ruleset_names=["spellout-numbering"]).text
    return " ".join(map(_numeral_sound, written))


def _integer(digits: str) -> list[str]:
    if len(digits) > 12 or (len(digits) > 1 and int(digits[0]) == 0):
        return _digits(digits)
    spoken = _spoken(int(digits))
    counted = re.sub(r"^er$|(?<!shi )\ber(?= (?:bai|qian|wan|yi)\b)", "liang", spoken)
    return list(dict.fromkeys([spoken, counted, *(_digits(digits) if len(digits) > 2 else [])]))
