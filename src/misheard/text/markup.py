"""Find what a transcript holds besides speech: tags, sound descriptions and speaker labels."""

import re
from collections import Counter
from collections.abc import Iterator

from misheard.text.language import LanguageRules
from misheard.text.languages import RULES

# A styling tag may sit inside a word, so it leaves a character that joins rather than splits.
_JOINER = "\u2060"
_STYLE = re.compile(r"</?(?:[ibus]|em|strong|c|font|span)(?:[ .][^<>\n]{0,200})?>|\{\\[^{}\n]{0,200}\}", re.I)
_MARKUP = re.compile(
    r"""\[[^\[\]]{0,200}\] | 【[^【】]{0,200}】 | \{[^{}]{0,200}\}
    | <(?![^<>\s]{0,80}(?:@|://))/?[^\W\d][^<>\n]{0,200}(?<!\s)> | <[\d:.]{5,16}> | <\|[^<>\s]{0,40}\|>
    | (?:>|&gt;){2,} | &(?:nbsp|lrm|rlm); | (?<!\S)\d\d:\d\d:\d\d[.,]\d{3}(?!\S) | \#\d\d:\d\d:\d\d-\d\#
    | \\[Nn]""",
    re.X | re.I,
)
_NAME = r"[^\W\d_][\w.'’-]{0,30}"
_LABEL = re.compile(
    rf"(?<![\w'’.-])((?:{_NAME} ){{0,2}}{_NAME}(?: \#?\d{{1,3}})?) {{0,30}}(?:(?:\*\*)?:(?:\*\*)?(?!\S)|：)"
)
_TURN_MARKS = f" \t-–—*_\ufeff\u200b{_JOINER}"

# A text may label its speakers in a language other than its own.
_ROLES = frozenset(role for rules in RULES.values() for role in rules.roles)


def blank_markup(text: str, rules: LanguageRules) -> str:
    """The text, character for character, with its markup blanked."""
    text = _without_tags(text)
    characters = list(text)
    for start, end in _labels(text, rules):
        characters[start:end] = " " * (end - start)
    return "".join(characters)


def label_spans(text: str, rules: LanguageRules) -> list[tuple[int, int]]:
    """Where the speakers' labels are, each with its colon."""
    return list(_labels(_without_tags(text), rules))


def without_styles(text: str) -> str:
    """The text, character for character, with tags such as `<i>` made invisible."""
    return _STYLE.sub(lambda match: _JOINER * len(match[0]), text)


def _without_tags(text: str) -> str:
    # What follows `>>` or `[music]` may open a turn, as the start of a line does.
    return _MARKUP.sub(lambda match: "\n" * len(match[0]), without_styles(text))


def _labels(text: str, rules: LanguageRules) -> Iterator[tuple[int, int]]:
    candidates = list(_LABEL.finditer(text.replace(_JOINER, " ")))
    opening = Counter(match[1].casefold() for match in candidates if _before(text, match.start()) == "\n")
    mixed_case = text != text.upper()
    for match in candidates:
        for word in re.finditer(_NAME, match[1]):
            start, label = match.start() + word.start(), match[1][word.start() :]
            shouted = mixed_case and label.isupper()
            if _is_label(label.casefold(), _before(text, start), shouted, opening[label.casefold()], rules):
                yield start, match.end()
                break


def _before(text: str, position: int) -> str:
    """The last character that matters before a position; a line break at the start of the text."""
    while position and text[position - 1] in _TURN_MARKS:
        position -= 1
    return text[position - 1] if position else "\n"


def _is_label(label: str, before: str, shouted: bool, turns_opened: int, rules: LanguageRules) -> bool:
    """Whether words before a colon name a speaker, as in `Host:`, or are said, as in `He said:`."""
    words = re.findall(r"[^\W\d_]+", label) or [label]
    role = words[0] in _ROLES and all(word in _ROLES or len(word) == 1 for word in words)
    if role and (shouted or label[-1].isdigit()):
        return True
    if before not in '\n.?!…"”。？！':
        return False
    if role or shouted or label in ("q", "a"):
        return True
    return rules.names_speaker(label, words, before == "\n", turns_opened)
