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
_ALPHABETS = ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüàçèïò", "áâãàçéêíóôõúü", "àèéìíòóùú", "æøåéó", "åäöéü")
_ALPHABETS += ("áéèëíïóöúü", "áðéíóúýþæö")
_BORROWED = set("áàâäãåçéèêëíîïñóôöøúûüß")
_MOST_BORROWED = 0.08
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
    """Then no code page would read it rightly."""
    odd = "".join(_NOT_ASCII.findall(data[:_SAMPLE_BYTES].decode("utf-8", "replace")))
    return 0 < 2 * odd.count("\ufffd") <= len(odd)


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
    # Korean's code page puts all its syllables in the first 25 of the same rows.
    korean = len(common) >= 4 and max(common) <= 0xC8 and (len(common) >= 12 or " " in text)
    marks = sum(row in (0xA1, 0xA3, 0xA8) for row in rows)  # punctuation, and pinyin's accented letters
    return not korean and len(common) + marks >= 0.85 * len(codes)
