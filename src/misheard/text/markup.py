"""Find what a transcript holds besides speech: tags, sound descriptions and speaker labels."""

import re
from collections import Counter

from misheard.text.dictionary import shipped_dictionary
from misheard.text.english.abbreviations import word_list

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

_ROLES = word_list("""
agent announcer audience both caller child client commentator crowd customer doctor female guest
host interviewee interviewer instructor man male moderator narrator operator participant patient
presenter reporter respondent speaker spk spkr student teacher unidentified unknown voice voiceover
woman 主持人 记者 旁白 嘉宾 说话人 男 女 甲 乙
""")
# Names and titles too frequent to be told from ordinary words by their rarity.
_COMMON_NAMES = word_list("""
adam alex alice amy andrew andy ann anna anne ben bill bob brian brown charles charlie chris dan
daniel dave david dr ed elizabeth eric frank fred gary george harry henry jack james jane jason jeff
jim joe john johnson jones judge kate kevin larry laura lee linda lisa mark martin mary matt max
michael mike mr mrs ms nancy nick paul peter president prof professor richard robert ryan sam sarah
scott senator smith steve susan thomas tim tom tony william
""")
_ORDINARY_WORDS = 8000


def blank_markup(text: str, language: str) -> str:
    """The text, character for character, with its markup blanked."""
    text = _STYLE.sub(lambda match: _JOINER * len(match[0]), text)
    # What follows `>>` or `[music]` may open a turn, as the start of a line does.
    text = _MARKUP.sub(lambda match: "\n" * len(match[0]), text)
    candidates = list(_LABEL.finditer(text.replace(_JOINER, " ")))
    opening = Counter(match[1].casefold() for match in candidates if _before(text, match.start()) == "\n")
    mixed_case = text != text.upper()
    characters = list(text)
    for match in candidates:
        for word in re.finditer(_NAME, match[1]):
            start, label = match.start() + word.start(), match[1][word.start() :]
            shouted = mixed_case and label.isupper()
            if _is_label(
                label.casefold(), _before(text, start), shouted, opening[label.casefold()], language
            ):
                characters[start : match.end()] = " " * (match.end() - start)
                break
    return "".join(characters)


def _before(text: str, position: int) -> str:
    """The last character that matters before a position; a line break at the start of the text."""
    while position and text[position - 1] in _TURN_MARKS:
        position -= 1
    return text[position - 1] if position else "\n"


def _is_label(label: str, before: str, shouted: bool, turns_opened: int, language: str) -> bool:
    """Whether words before a colon name a speaker, as in `Host:`, or are said, as in `He said:`."""
    words = re.findall(r"[^\W\d_]+", label) or [label]
    role = words[0] in _ROLES and all(word in _ROLES or len(word) == 1 for word in words)
    if role and (shouted or label[-1].isdigit()):
        return True
    if before not in '\n.?!…"”。？！':
        return False
    if role or shouted or label in ("q", "a"):
        return True
    if language != "en":
        return turns_opened > 1
    if turns_opened > 1 and label == words[0]:
        return True
    return before == "\n" and words != ["i"] and all(map(_is_name, words))


def _is_name(word: str) -> bool:
    if word in _ROLES or word in _COMMON_NAMES or len(word) == 1:
        return True
    return shipped_dictionary("en").ranks.get(word, _ORDINARY_WORDS) >= _ORDINARY_WORDS
