"""The English words that name a speaker."""

from misheard.text.dictionary import shipped_dictionary
from misheard.text.english.abbreviations import word_list

ROLES = word_list("""
agent announcer audience both caller child client commentator crowd customer doctor female guest
host interviewee interviewer instructor man male moderator narrator operator participant patient
presenter reporter respondent speaker spk spkr student teacher unidentified unknown voice voiceover
woman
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


def is_name(word: str) -> bool:
    if word in ROLES or word in _COMMON_NAMES or len(word) == 1:
        return True
    return shipped_dictionary("en").ranks.get(word, _ORDINARY_WORDS) >= _ORDINARY_WORDS
