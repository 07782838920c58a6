"""Which encoding a text file without a byte-order mark is in.

Statistical detectors err on short files, and a wrong guess is a silent misread. So a legacy code page is
taken only if it gives ordinary writing and no other does.
"""

import re
from contextlib import suppress

_SAMPLE_BYTES = 1 << 20
_IN_USE = [*(f"cp{number}" for number in range(1250, 1258)), "gb18030", "big5", "cp932", "cp949", "mac_roman"]
_NOT_ASCII = re.compile(r"[^\0-\x7f]+")
_PUNCTUATION = set("\xa0\xad‘’“”„‚–—…•«»‹›¡¿€£¥¢©®™°§·×÷±¼½¾²³´ºªµ")
_INSIDE_WORDS = set("\xa0\xad‘’“”–—…·´")
# French, German, Spanish and Catalan, Portuguese, Italian, Danish, Swedish, Dutch and Icelandic.
_ALPHABETS = ["àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüàçèïò", "áâãàçéêíóôõúü", "àèéìíòóùú", "æøåéó", "åäöéü"]
_ALPHABETS += ["áéèëíïóöúü", "áðéíóúýþæö"]
_BORROWED = set("áàâäãåçéèêëíîïñóôöøúûüß")
_MOST_BORROWED = 0.08
# The commonest of each language, among the codes that GBK and Korean's code page both use for letters.
_FREQUENT_HAN = set(
    "的了不人你来到大们个国和地出道得就里后可么去好能都看起没过发家多年对而会那把还美成当第动方经面法开间进分"
    "关门灯电话点机前请打北京今明气很吗呢吧啊被比本别部常长车城吃次从东风高给更工公果孩海号红回火几己家见将"
    "叫接觉口老理力两路买每名目内南男女朋平七八二九六其钱情全然让日如入"
)
_FREQUENT_HANGUL = set(
    "이다는에을의가하고한지로를은기서도사리자어아나대시수그인있해적일정게들라만보니요부으것상전제주과없내거구"
    "습면여장스우마었했안녕세네오늘날합감입까무미소동원신문국화공와모비저생성경중말학계러래야개드히할연간위"
)
_UNLIKELY = re.compile(r"[a-z][À-ÖØ-ÞŒŠŽŸ]|[À-ÖØ-ÞŒŠŽŸ]{2}[a-z]|[À-ÿ]{4}|[ÂÃâ][\x80-\xbf€‚„…‘’“”•–—™œ]")


def wide_encoding(data: bytes) -> str | None:
    """UTF-16 shows in its zero bytes, nearly all of which are on one side."""
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if len(data) % 2 or max(even, odd) <= max(4 * min(even, odd), len(head) // 40):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def legacy_encoding(data: bytes) -> str | None:
    """For bytes that are not UTF-8. None if they are ambiguous."""
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = bytearray()
    for line in lines:
        sample += line + b"\n"
        if len(sample) > _SAMPLE_BYTES:
            break
    fitting = []
    for encoding, fits in (("cp1252", _is_western), ("gb18030", _is_chinese)):
        with suppress(UnicodeDecodeError):
            fitting += [encoding] * fits(sample.decode(encoding))
    return fitting[0] if len(fitting) == 1 else None


def suggested_encoding(data: bytes) -> str:
    """A detector's guess, to offer and never to apply."""
    from charset_normalizer import from_bytes

    best = from_bytes(data[:_SAMPLE_BYTES], cp_isolation=_IN_USE).best()
    return best.encoding if best else "cp1252"


def is_mostly_utf8(data: bytes) -> bool:
    """Then no code page would read it rightly. Pairs of GBK's bytes pass for UTF-8 too, but whole words seldom."""
    runs = _NOT_ASCII.findall(data[:_SAMPLE_BYTES].decode("utf-8", "replace"))
    broken = [run for run in runs if "\ufffd" in run]
    return 0 < 2 * len(broken) <= len(runs) or 0 < 8 * "".join(broken).count("\ufffd") <= len("".join(runs))


def _is_western(text: str) -> bool:
    letters = []
    for run in _NOT_ASCII.finditer(text):
        start, end = run.span()
        inside_word = text[start - 1 : start].isalpha() and text[end : end + 1].isalpha()
        marks = set(run[0]) & _PUNCTUATION
        if marks - _INSIDE_WORDS and (inside_word or len(set(run[0]) - _INSIDE_WORDS) > 2):
            return False
        letters += [character.lower() for character in run[0] if character not in marks]
    used = set(letters)
    borrowed = used <= _BORROWED and len(letters) <= _MOST_BORROWED * len(text)
    return not _UNLIKELY.search(text) and (borrowed or any(map(used.issubset, _ALPHABETS)))


def _is_chinese(text: str) -> bool:
    """Most of any Chinese text is GB 2312's punctuation and its 3,755 common characters."""
    codes = [character.encode("gb18030") for character in "".join(_NOT_ASCII.findall(text))]
    rows = [code[0] for code in codes if len(code) == 2 and code[1] >= 0xA1]
    common = [row for row in rows if 0xB0 <= row <= 0xD7]
    marks = sum(row in (0xA1, 0xA3, 0xA8) for row in rows)  # punctuation, and pinyin's accented letters
    # Korean's code page puts all its syllables in the first 25 of the same rows.
    may_be_korean = bool(common) and max(common) <= 0xC8 and _may_be_korean(text, len(common))
    return not may_be_korean and len(common) + marks >= 0.85 * len(codes)


def _may_be_korean(text: str, count: int) -> bool:
    han = sum(character in _FREQUENT_HAN for character in text)
    hangul = sum(one in _FREQUENT_HANGUL for one in text.encode("gb18030").decode("cp949", "ignore"))
    is_long = count >= 12 or (count >= 4 and " " in text)
    return hangul > han or (is_long and (hangul == han or 3 * han < count))
