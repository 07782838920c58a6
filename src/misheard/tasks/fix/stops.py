"""What a word's full stop stands for: the end of a sentence, an abbreviation, or both."""

import re

from misheard.formats.corrections.text import affixes
from misheard.tasks.fix.wording import Said, is_spoken
from misheard.text.dressing import bare
from misheard.text.english.abbreviations import word_list
from misheard.text.tokens import Token

_SENTENCE_END = re.compile(r"[.?!…。？！؟।]")
_DOTTED = re.compile(r"(?:[^\W\d_]{1,2}\.)+[^\W\d_]")  # as in U.S. and Ph.D.
_BEFORE_A_NAME = word_list("""
mr mrs ms messrs dr drs st prof mme mlle capt cpt lt lieut sgt cpl pvt cmdr maj adm supt insp fr pres revd
gen col rev gov sen mt ft vs viz cf e.g i.e aka c/o w/ w/o
""")
_NEVER_A_NAME = word_list("""
a after and as at but for from he her his how i if in it my now our she that the their then there these they
this those to we what when where while why with you your
""")


def ends_sentence(text: str) -> bool:
    """By its punctuation alone."""
    return bool(_SENTENCE_END.search(affixes(text)[2]))


def is_shortened(said: Said) -> bool:
    """As `Mr.` is, and any number in digits."""
    typed, spoken = ("".join(filter(str.isalnum, text)) for text in (said.token.text, "".join(said.reading)))
    return any(map(str.isdigit, typed)) or (typed.isascii() and len(typed) + 1 < len(spoken))


def is_abbreviation(token: Token) -> bool:
    """Such as `Dr.` or `etc.`, which is said in full."""
    is_word = (
        token.text[0].isalpha() and not any(map(str.isdigit, token.text)) and bare(token).lower() != "ok"
    )
    return is_spoken(token) and is_word and is_shortened(Said(token, token.readings[0]))


def has_own_stop(token: Token) -> bool:
    """Whether a full stop follows the word that would be there inside a sentence too."""
    _, core, closing = affixes(token.text)
    return closing[:1] == "." and closing[:2] != ".." and bool(is_abbreviation(token) or is_dotted(core))


def is_dotted(word: str) -> bool:
    return bool(_DOTTED.fullmatch(word))


def is_last_in_sentence(token: Token, following: Token | None) -> bool:
    """`following` is the next word. After an abbreviation, only its capital shows that a sentence has ended."""
    if not has_own_stop(token) or following is None or not is_spoken(following):
        return ends_sentence(token.text)
    (_, core, closing), word = affixes(token.text), affixes(following.text)[1]
    if _SENTENCE_END.search(closing[1:]):
        return True
    if re.search("[,;:]", closing) or not word[:1].isupper():
        return False
    return core.lower() not in _BEFORE_A_NAME or re.split("['’]", word)[0].lower() in _NEVER_A_NAME
