"""What `cut` needs to know of each token: how it was read aloud, or that it stands for speech that is unknown."""

from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.distance import Levenshtein

from misheard.layout import in_running_text
from misheard.records import Word
from misheard.tasks.verify.spelled_text import SpelledText
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Reading, plain_word
from misheard.witnesses.evidence import Evidence


def with_readings(evidence: Evidence, words: Sequence[Word]) -> list[Word]:
    """Each with the reading that the alignment took."""
    tokens, lexicon = evidence.tokens, evidence.lexicon
    typed = [token.text for token in tokens]
    # The further readings of talk, such as "gon a", are sounds of the same words and no way to write them.
    slurred = lexicon.rules.in_talk(typed, [token.readings[:1] for token in tokens])
    around, found = " ".join(typed), []
    for word, token, placed, same in zip(
        words, tokens, evidence.search.alignment.tokens, slurred, strict=True
    ):
        reading = token.readings[placed.reading if placed else 0] if token.readings else ()
        spoken = written_out(token.text, same[0] if reading in same else reading, lexicon, around)
        found.append(replace(word, spoken=spoken))
    return found


def written_out(typed: str, reading: Reading, lexicon: Lexicon, around: str) -> str:
    """In the script of the text `around` it, though a reading may give only sounds, as Mandarin's do."""

    def distance(spelling: Reading) -> int:
        tokens = lexicon.tokens(in_running_text(spelling))
        return Levenshtein.distance(
            [word for one in tokens for way in one.readings[:1] for word in way], reading
        )

    spellings = [one for one in lexicon.rules.spelled_out(typed, [reading]) if one != reading]
    # The dot marks a letter that is said by its name.
    words = [plain_word(word).replace(".", "") for word in min(spellings, key=distance, default=reading)]
    text = in_running_text(words)
    return text if text == plain_word(typed) else lexicon.rules.in_script_of(text, around)


def with_unchecked(text: SpelledText, words: Sequence[Word]) -> list[Word]:
    """Otherwise a result does not tell a mask, or a word that cannot be checked, from markup."""
    causes = dict.fromkeys(text.unknown, "unchecked")
    causes |= {at: "masked" for at, token in enumerate(text.tokens) if token.mask}
    return [replace(word, unchecked=causes.get(at)) for at, word in enumerate(words)]
