"""Kana in Hepburn's letters."""

import re

from anyascii import anyascii

from misheard.text.writing import in_hiragana

SMALL = "ゃゅょぁぃぅぇぉゎ"
_OTHERWISE = {"は": ["ha", "wa"], "へ": ["he", "e"], "を": ["wo", "o"], "ゖ": ["ka", "ga", "ko"]}
_LENGTHENERS = "っー"


def kana_ways(kana: str) -> list[str]:
    """One kana, whatever stands beside it. Those that only lengthen a sound have no letters."""
    kana = in_hiragana(kana)
    return [] if kana in _LENGTHENERS else _OTHERWISE.get(kana) or [anyascii(kana)]


def blended(kana: str, small: str) -> tuple[str, str]:
    """The letters of a kana and of the small one after it: `k` and `ya`, `sh` and `a`, or `f` and `o`."""
    first, second = anyascii(in_hiragana(kana)), anyascii(in_hiragana(small))
    consonant = first[:-1] or {"u": "w", "i": "y"}.get(first, first)
    return consonant, second.removeprefix("y") if consonant in ("sh", "ch", "j") else second


def hepburn(kana: str) -> str:
    kana = re.sub(f"[{_LENGTHENERS}]", "", in_hiragana(kana))
    return anyascii(re.sub(f"(.)([{SMALL}])", lambda pair: "".join(blended(pair[1], pair[2])), kana))
