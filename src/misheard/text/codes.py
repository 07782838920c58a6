"""The one code that we use for a language, from any of its codes and names.

Babel is imported only for what is not already such a code, so that English does not wait for it.
"""

import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import cache
from types import MappingProxyType

from misheard.errors import UsageError
from misheard.text.dictionary import base_language
from misheard.text.writing import compared

_WHISPER_TOKENS = (
    "en zh de es ru ko fr ja pt tr pl ca nl ar sv it id hi fi vi he uk el ms cs ro da hu ta no th ur hr bg lt la "
    "mi ml cy sk te fa lv bn sr az sl kn et mk br eu is hy ne mn bs kk sq sw gl mr pa si km sn yo so af oc ka be "
    "tg sd gu am yi lo uz fo ht ps tk nn mt sa lb my bo tl mg as tt haw ln ha ba jw su"
)
WHISPER_LANGUAGES: Mapping[str, str] = MappingProxyType(
    {"jv" if token == "jw" else token: token for token in _WHISPER_TOKENS.split()}
)
"""The name of Whisper's token for each of our codes that it knows."""

_OURS = {"nb": "no", "fil": "tl"}  # where CLDR and Whisper disagree
_NO_LANGUAGE = ("und", "mul", "mis", "zxx", "root")
_PRIVATE_USE = re.compile("q[a-t][a-z]")
# Everyday names that CLDR lacks.
_MORE_NAMES = {
    **{"mandarin": "zh", "farsi": "fa", "castilian": "es", "castellano": "es", "bengali": "bn"},
    **{"myanmar": "my", "slovene": "sl", "haitian": "ht", "valencian": "ca", "sinhalese": "si"},
}


def language_code(given: str) -> str:
    """Whisper's code if Whisper knows the language, and otherwise the shortest of ISO 639's."""
    if code := known_code(given):
        return code
    near = get_close_matches(compared(given[:60]), _english_names(), n=1, cutoff=0.7)
    if not near:
        raise UsageError(
            f"{given[:60]!r} is not a language; give a code such as de or pt-BR, or a name such as German"
        )
    code = _english_names()[near[0]]
    raise UsageError(f"{given[:60]!r} is not a language; did you mean {language_name(code)} ({code})?")


def known_code(given: str) -> str | None:
    """As `language_code`, with None for what is no language."""
    if code := code_of_tag(given):
        return code
    name = compared(given)
    return (_english_names().get(name) or _own_names().get(name)) if name else None


def code_of_tag(tag: str) -> str | None:
    """For codes alone, such as `ger` or `pt_BR.UTF-8`."""
    # In `zh-yue`, the second part is the language.
    base = base_language(re.sub(r"^zh[-_](?=[a-z]{3}\b)", "", tag.strip().lower()))
    if base in WHISPER_LANGUAGES or _PRIVATE_USE.fullmatch(base):
        return base
    if base in _NO_LANGUAGE or not re.fullmatch("[a-z]{2,3}", base):
        return None
    from babel.core import get_global

    base = base_language(get_global("language_aliases").get(base, base))
    return _OURS.get(base, base) if base in get_global("likely_subtags") else None


def language_name(code: str) -> str:
    """In English. A language too small for CLDR to name goes by its code."""
    if code == "en":
        return "English"
    from babel import Locale

    return Locale("en").languages.get(code, code)


def cldr_code(code: str) -> str:
    """The code under which CLDR keeps a language's data."""
    return "fil" if code == "tl" else code


@cache
def script_of(code: str) -> str | None:
    """The ISO 15924 code of the script in which a language is mostly written, such as `Cyrl`."""
    from babel.core import get_global

    likely = get_global("likely_subtags").get(cldr_code(code))
    return likely.split("_")[1] if likely else None


@cache
def _english_names() -> dict[str, str]:
    from babel import Locale

    # Whisper's languages come last, to win a name that two share.
    named = sorted(Locale("en").languages.items(), key=lambda pair: pair[0] in WHISPER_LANGUAGES)
    return {compared(name): code for tag, name in named if (code := code_of_tag(tag))} | _MORE_NAMES


@cache
def _own_names() -> dict[str, str]:
    """What Whisper's languages call themselves. Each takes a file to be read, so the others are left out."""
    from babel import Locale, localedata

    tags = {code: cldr_code(code) for code in WHISPER_LANGUAGES if localedata.exists(cldr_code(code))}
    return {compared(name): code for code, tag in tags.items() if (name := Locale(tag).languages.get(tag))}
