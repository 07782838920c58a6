"""Which language a text is in, from the text alone. English must not wait, so libraries are imported on first use."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import Any

from misheard.layout import is_unspaced
from misheard.text.codes import WHISPER_LANGUAGES, script_of
from misheard.text.dictionary import shipped_dictionary
from misheard.text.english.characters import fold
from misheard.text.language import LanguageRules
from misheard.text.markup import blank_markup

_MOST_CHARACTERS = 3000

# What py3langid knows besides Whisper's languages. They are listed so that a text whose script settles the matter
# need not wait for its model.
_BEYOND_WHISPER = (
    "ace an bik crh dz eo ext ff fy ga gcf gcr gd gn guw ig kab ki kok ku ky lg lij ltg nso om or pcm qu rw sdh se "
    "st ug vec vo wa xh yue zu"
)
_CODES = (*WHISPER_LANGUAGES, *_BEYOND_WHISPER.split())
# Its labels that are not our codes. Most are varieties, which are heard here as their standard language.
_LABELS = {
    **{"ary": "ar", "arz": "ar", "grc": "el", "hbo": "he", "uzs": "uz", "wuu": "zh"},
    **{"bcl": "bik", "fuv": "ff", "gom": "kok", "gug": "gn", "kik": "ki"},
}
_SECOND_SCRIPTS = {"sr": "Latn", "bs": "Cyrl", "uz": "Cyrl", "az": "Cyrl", "kk": "Latn", "pa": "Arab"}
_UNICODE_SCRIPTS = {"Hans": ["Hani"], "Hant": ["Hani"], "Jpan": ["Hani", "Kana"], "Kore": ["Hang"]}
_LEAST_SCRIPT_SHARE = 0.25
_LETTERS_IN_A_SYLLABLE = 3
_SHARPNESS = 2  # on single sentences, py3langid is less sure than it should be
_PRIOR_BEYOND_WHISPER = 0.1  # these are smaller languages, and py3langid takes all to be about as likely
_DOUBT = 0.01  # shared among the languages whose script fits
_UNKNOWN_SHARE = 0.002  # for each of those that py3langid does not know

_WORD = re.compile(r"[^\W\d_]+(?:['’][^\W\d_]+)*")
_RARE = -17.0  # the log frequency of a word that the dictionary lists without one
_MOST_FOR, _MOST_AGAINST = 2.0, 4.0


def text_languages(text: str) -> dict[str, float]:
    """The probability of each language. It is zero only for one that is not written in the text's script."""
    speech = _speech(text)
    scripts = _scripts(speech)
    fitting = [code for code in _CODES if scripts.intersection(_scripts_of(code))]
    weights = _by_spelling(speech, fitting) if fitting[1:] else dict.fromkeys(fitting or _CODES, 1.0)
    total = sum(weights.values())
    return {code: weights.get(code, 0.0) / total for code in _CODES}


def is_plainly_english(text: str) -> bool:
    """A quick test, which is false when in doubt. A text without letters passes."""
    return sum(map(_evidence_for_english, _WORD.findall(_speech(text)))) >= 0


def _evidence_for_english(word: str) -> float:
    """The log of how much more often English has the word than another language would have it by chance."""
    word, dictionary = word.lower().replace("’", "'"), shipped_dictionary("en")
    if not word.isascii():
        if fold(word) in dictionary:  # as in café
            return -_MOST_AGAINST
        return (
            -2 * _MOST_AGAINST * (max(len(word) / 4, 1) if is_unspaced(word) else 1)
        )  # it may be many words
    if word not in dictionary:
        return -_MOST_AGAINST
    by_chance = -4 - 2 * min(len(word), 8)
    return min(max((dictionary.log_frequency(word) or _RARE) - by_chance, -_MOST_AGAINST), _MOST_FOR)


def _speech(text: str) -> str:
    """The text's opening, without markup, which is often in English whatever the speech is in."""
    opening = unicodedata.normalize("NFKC", text[: 10 * _MOST_CHARACTERS])
    return " ".join(blank_markup(opening, LanguageRules()).split())[:_MOST_CHARACTERS]


def _scripts(speech: str) -> set[str]:
    """Those that hold a fair share of the text, so that a foreign name does not count."""
    import regex

    known = {script for code in _CODES for script in _scripts_of(code)}
    counts = {script: len(regex.findall(rf"\p{{Script={script}}}", speech)) for script in known}
    if kana := counts["Kana"] + len(regex.findall(r"\p{Hiragana}", speech)):
        # Chinese may borrow a の, but Japanese can hardly do without kana.
        moved = counts["Hani"] * (8 * kana >= counts["Hani"])
        counts["Kana"], counts["Hani"] = kana + moved, counts["Hani"] - moved
    for script in ("Hani", "Kana", "Hang"):
        counts[script] *= _LETTERS_IN_A_SYLLABLE
    least = max(_LEAST_SCRIPT_SHARE * sum(counts.values()), 1)
    return {script for script, count in counts.items() if count >= least}


def _scripts_of(code: str) -> list[str]:
    usual = script_of(code) or "Latn"
    second = [_SECOND_SCRIPTS[code]] if code in _SECOND_SCRIPTS else []
    return _UNICODE_SCRIPTS.get(usual, [usual]) + second


def _by_spelling(speech: str, fitting: Sequence[str]) -> dict[str, float]:
    found: dict[str, float] = {}
    for label, probability in _identifier().rank(speech):
        if (code := _LABELS.get(label, label)) in fitting:
            prior = 1 if code in WHISPER_LANGUAGES else _PRIOR_BEYOND_WHISPER
            found[code] = found.get(code, 0.0) + prior * probability**_SHARPNESS
    total = sum(found.values()) or 1.0
    return {
        code: _DOUBT / len(fitting) + (found[code] / total if code in found else _UNKNOWN_SHARE)
        for code in fitting
    }


@cache
def _identifier() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)
