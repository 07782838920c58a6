"""What may have been said in place of a doubted word, and how likely each is.

The scorer reads nothing that is one panel's own, so it serves them all.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.acoustic.letter_head import FOLDER
from misheard.calibration.file import read_calibration
from misheard.calibration.scorer import Scorer, logit
from misheard.records import Alternative, Word
from misheard.text.dressing import bare
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.table import Inputs, joined
from misheard.witnesses.witness import decoders_of, timekeeper

FILE, SCORER = FOLDER / "alternatives.json", "alternative"
_LEAST, _MOST = 0.02, 4


@cache
def _scorer() -> Scorer:
    return read_calibration(FILE).scorers[SCORER]


def with_alternatives(evidence: Evidence, words: Sequence[Word], doubt: float) -> list[Word]:
    """The scorer tells which is right if the word is wrong, so together they are no likelier than that."""
    found = list(words)
    doubted = [at for at, word in enumerate(words) if word.confidence is not None and word.confidence < doubt]
    offered = [rivals(evidence, words, at) for at in doubted]
    if not offered:
        return found
    chances = _scorer().probability(joined([inputs for _, inputs in offered]))
    ends = np.cumsum([len(texts) for texts, _ in offered])
    for at, (texts, _), own in zip(doubted, offered, np.split(chances, ends[:-1]), strict=True):
        shares = own / max(own.sum(), 1) * (1 - (words[at].confidence or 0))
        best = [rank for rank in np.argsort(-shares)[:_MOST] if shares[rank] >= _LEAST]
        # Rounding down keeps the sum within bounds.
        listed = (Alternative(text=texts[rank], probability=int(shares[rank] * 1e4) / 1e4) for rank in best)
        found[at] = replace(words[at], alternatives=tuple(listed))
    return found


def rivals(evidence: Evidence, words: Sequence[Word], at: int) -> tuple[list[str], Inputs]:
    """Nothing, and then what each witness heard there. The inputs have a row for each."""
    offers = _offers(evidence, at) if words[at].heard else {"": _offers(evidence, at)[""]}
    lexicon, table, typed = evidence.lexicon, evidence.table, bare(evidence.tokens[at])
    decoders, is_english = {one.name for one in decoders_of(evidence.witnesses)}, lexicon.language == "en"
    skipped = table.words.get(f"{timekeeper(evidence.witnesses).name}.over_skipped")
    over_nothing = 0.0 if skipped is None else skipped[at]

    def margin(witnesses: Sequence[str]) -> float:
        """By how much the typed word fits the frames better."""
        margins = [column[at] for witness in witnesses for column in table.word_margins.get(witness, ())]
        return sum(margins) / len(margins) if margins else 0.0

    def of_words(text: str) -> list[str]:
        return text.split() if is_english else []

    margins = np.array([margin(witnesses) if text else over_nothing for text, witnesses in offers.items()])
    own, sizes = lexicon.rules.compared(typed), [len(lexicon.rules.compared(text)) for text in offers]
    neighbours = [words[near].confidence or 0 for near in (at - 1, at + 1) if 0 <= near < len(words)]
    columns = {
        "offered": [len(witnesses) for witnesses in offers.values()],
        "share": [len(witnesses) / max(len(evidence.comparisons), 1) for witnesses in offers.values()],
        "by_decoder": [not decoders.isdisjoint(witnesses) for witnesses in offers.values()],
        "is_heard": [text == (words[at].heard or "") for text in offers],
        "margin": margins,
        "behind": margins - margins.min(),
        "words": [len(text.split()) for text in offers],
        "longer": [size - len(own) for size in sizes],
        "apart": [Levenshtein.distance(own, lexicon.rules.compared(text)) for text in offers],
        "unlike": [Levenshtein.normalized_distance(own, lexicon.rules.compared(text)) for text in offers],
        "unlisted": [any(word not in lexicon for word in of_words(text)) for text in offers],
        "rarest": [min(map(lexicon.log_frequency, of_words(text)), default=0.0) for text in offers],
    }
    constants = {
        "confidence": logit(np.clip(words[at].confidence or 0, 0.02, 0.98)),
        "neighbours": min(neighbours, default=1.0),
        "others": np.mean([word.confidence or 0 for word in words]),
        "witnesses": len(evidence.comparisons),
        "rivals": len(offers),
        "over_nothing": over_nothing,
        "letters": len(own),
        "typed_rarity": lexicon.log_frequency(typed) if is_english else 0.0,
        "has_word_list": is_english,
        "is_unspaced": not lexicon.rules.separator,
    }
    inputs = {name: np.array(values, float) for name, values in columns.items()}
    return list(offers), inputs | {
        name: np.full(len(offers), value, float) for name, value in constants.items()
    }


def _offers(evidence: Evidence, at: int) -> dict[str, list[str]]:
    """Each text with the witnesses that heard it. Of two spellings of the same words, the first stands for both."""
    offers: dict[str, list[str]] = {"": []}
    spellings: dict[str, str] = {}
    for witness, comparison in evidence.comparisons.items():
        if not comparison.same[at]:
            heard = comparison.instead(at)
            text = spellings.setdefault(
                comparison.letters(comparison.spelled(heard)), comparison.written(heard)
            )
            offers.setdefault(text, []).append(witness)
    return offers
