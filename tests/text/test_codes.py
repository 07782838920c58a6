import subprocess
import sys

import pytest

from misheard.errors import UsageError
from misheard.text.codes import WHISPER_LANGUAGES, language_code, language_name

GIVEN = {
    "pt": "pt-BR pt_BR PT pt_BR.UTF-8 por Portuguese português portugues",
    "de": "deu ger German deutsch",
    "zh": "cmn zh-Hant chi Mandarin 中文",
    "no": "nb nob nor Norwegian",
    "he": "iw heb עברית",
    "jv": "jv jw jav",
    "tl": "fil tgl Filipino Tagalog",
    "rw": "kin Kinyarwanda",
    "kab": "kab Kabyle",
    "yue": "yue Cantonese zh-yue",
    "qaa": "qaa",
}


@pytest.mark.parametrize("code", GIVEN)
def test_codes_and_names_become_one_code(code):
    assert {given: language_code(given) for given in GIVEN[code].split()} == dict.fromkeys(
        GIVEN[code].split(), code
    )


def test_each_of_whispers_languages_is_found_by_its_own_name():
    assert len(WHISPER_LANGUAGES) == 99 and WHISPER_LANGUAGES["jv"] == "jw"
    assert [language_code(language_name(code)) for code in WHISPER_LANGUAGES] == list(WHISPER_LANGUAGES)


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        ("Germn", r"did you mean German \(de\)\?"),
        ("xx", "give a code"),
        ("", "give a code"),
        ("zxx", "give a code"),
    ],
)
def test_what_is_no_language_is_refused(given, advice):
    with pytest.raises(UsageError, match=f"is not a language; {advice}"):
        language_code(given)


def test_english_loads_no_library_for_other_languages():
    program = """
import sys
from misheard.text import codes, identify, tokens
assert codes.language_name(codes.language_code("en-GB")) == "English"
assert identify.is_plainly_english("it cost $25") and tokens.tokenize("it cost $25")
print(*{"babel", "opencc", "py3langid", "pypinyin", "regex"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""
