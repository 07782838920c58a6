"""Fold typed characters to the few that English readings are made from."""

import html
import re
import unicodedata
from functools import cache

_SAME = {
    **dict.fromkeys("’‘‛`´ʼʻʹ′", "'"),
    **dict.fromkeys("‐‑‒–−", "-"),
    **{"æ": "ae", "œ": "oe", "ð": "th", "þ": "th", "ı": "i", "ŋ": "ng", "ə": "e", "ĸ": "k", "ſ": "s"},
    **{"″": '"', "⁄": "/", "№": "#", "℃": "°c", "℉": "°f", "°": "°", "º": "°", "ℹ": " "},
    **{"²": " squared ", "³": " cubed "},
}
_ENTITY = re.compile(r"&(?:amp|quot|apos|lt|gt|[lr][sd]quo|[mn]dash|hellip|#\d{1,6}|#x[0-9a-f]{1,5});")
_KEYCAP = re.compile("[0-9#*]\ufe0f?\u20e3")
_MICRO = re.compile("μ(?=[gmsl]\\b)")


def fold(typed: str) -> str:
    """Lower case, without accents, invisible characters and emoji. Letters of other scripts stay."""
    typed = _ENTITY.sub(lambda match: html.unescape(match[0]), typed.casefold())
    if typed.isascii() and typed.isprintable() and "`" not in typed:
        return typed.lower().strip()
    return "".join(map(_fold_character, _MICRO.sub("micro", _KEYCAP.sub(" ", typed)))).strip()


@cache
def _fold_character(character: str) -> str:
    category = unicodedata.category(character)
    if character in _SAME:
        return _SAME[character]
    if category in ("Mn", "Me", "Cf", "Lm") and unicodedata.normalize("NFKD", character) == character:
        return ""
    if category[0] in "CZ" or category == "So":
        return " "
    if category == "Nd":
        return str(unicodedata.decimal(character))
    plain = unicodedata.normalize("NFKD", character).casefold()
    if plain != character:
        return " " * ("⁄" in plain) + "".join(map(_fold_character, plain))
    stroked = re.match(r"LATIN SMALL LETTER (\w) WITH", unicodedata.name(character, ""))
    return stroked[1].lower() if stroked else character
