"""A user's lexicon of Han characters, as one of syllables."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from pypinyin import Style, lazy_pinyin, pinyin

from misheard.text.dictionary import Pronunciation, Sounds, shipped_dictionary
from misheard.text.syllables import syllabify


def syllable_entries(entries: Mapping[str, Sounds]) -> dict[str, Sounds]:
    """What entries under Han characters say about each syllable, since text is looked up by its pinyin."""
    shipped = shipped_dictionary("zh")
    votes: dict[str, Counter[Pronunciation]] = defaultdict(Counter)
    for word, sounds in entries.items():
        syllables = lazy_pinyin(word, errors="ignore")
        for sound in sounds if len(syllables) == len(word) else ():
            parts = [sound] if len(word) == 1 else syllabify(sound, "zh")
            if len(sound) == 2 * len(word):
                parts = [sound[start : start + 2] for start in range(0, len(sound), 2)]
            if len(parts) != len(word):
                continue
            for character, syllable, part in zip(word, syllables, parts, strict=True):
                # Giving 行 its other sound, hang, says nothing about how xing is pronounced.
                others = pinyin(character, style=Style.NORMAL, heteronym=True)[0]
                meant = next((other for other in others if part in shipped.pronunciations(other)), syllable)
                votes[meant][part] += 1
    return {
        syllable: tuple(sound for sound, count in counts.most_common() if count >= 0.1 * max(counts.values()))
        for syllable, counts in votes.items()
    }
