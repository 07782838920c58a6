"""Inputs from forcing Whisper's decoder through the text.

The text is dressed in the case, digits and punctuation of Whisper's own transcription wherever the two agree.
So the decoder reads the style that it expects, and the style that the user typed changes nothing.
"""

import re
from collections.abc import Sequence

import numpy as np

from misheard.acoustic.decoder import Decoding, WordScores
from misheard.text.comparison import Comparison
from misheard.text.tokens import Token
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.trust import add_decoder_trust

_UNREACHED = WordScores("", log_prob=-20.0, weakest=-20.0, lead=-20.0, entropy=5.0, tokens=1)


def add_forcing_inputs(evidence: Evidence, source: str, decoding: Decoding) -> None:
    table, heard, comparison = evidence.table, evidence.heard[source], evidence.comparisons[source]
    dressed, places = _dressed(heard, comparison)
    forced, forced_end = decoding.force(dressed)
    own, own_end = decoding.force([token.text for token in heard])
    add_decoder_trust(table, source, comparison, dict(enumerate(own)))

    def of_text(index: int) -> list[WordScores]:
        return [forced[place] if place < len(forced) else _UNREACHED for place in places[index]]

    def of_heard(words: Sequence[int]) -> list[WordScores]:
        owners = sorted({comparison.owners[word] for word in words})
        return [own[owner] if owner < len(own) else _UNREACHED for owner in owners]

    words = [of_text(index) for index in range(len(places))]
    rivals = [
        of_heard(comparison.instead(index) or comparison.opposite[index]) for index in range(len(places))
    ]
    extra = [of_heard(inserted) for inserted in comparison.inserted]
    log_probs = np.array([_log_prob(word) for word in words])
    lost = log_probs - [_log_prob(rival) for rival in rivals]
    table.add_words(
        source,
        log_prob=log_probs,
        weakest=[min(part.weakest for part in word) for word in words],
        lead=[min(part.lead for part in word) for word in words],
        entropy=[word[0].entropy for word in words],
        tokens=[sum(part.tokens for part in word) for word in words],
        lost=lost,
        rival_log_prob=[_log_prob(rival) for rival in rivals],
        rival_lead=[min((part.lead for part in rival), default=0) for rival in rivals],
        rival_is_name=[any(part.word[:1].isupper() for part in rival) for rival in rivals],
    )
    table.add_gaps(
        source,
        extra_log_prob=[_log_prob(words) / max(len(words), 1) for words in extra],
        extra_lead=[max((part.lead for part in words), default=0) for words in extra],
        lost_next=np.append(lost, forced_end - own_end),
        lead_next=np.append(table.words[f"{source}.lead"], 0),
    )
    table.add_context(source, "log_prob", 0.0)
    table.add_context(source, "lost", 0.0)
    table.add_context(source, "lead", 5.0)
    table.add_context(source, "entropy", 0.0)
    table.add_context(source, "rival_log_prob", 0.0)


def _log_prob(scores: Sequence[WordScores]) -> float:
    return sum(word.log_prob for word in scores)


def _dressed(heard: Sequence[Token], comparison: Comparison) -> tuple[list[str], list[list[int]]]:
    """The words to force, and for each token of the text its places among them."""
    # A heard token can stand in only if all of it agrees with the text: "1984" cannot for "nineteen eighty".
    disputed = {
        comparison.owners[word]
        for words in [*comparison.inserted, *map(comparison.instead, range(len(comparison.same)))]
        for word in words
    }
    dressed: list[str] = []
    places = []
    borrowed: dict[int, int] = {}
    for reading, same, opposite in zip(
        comparison.readings, comparison.same, comparison.opposite, strict=True
    ):
        owners = sorted({comparison.owners[word] for word in opposite})
        if same and owners and disputed.isdisjoint(owners):
            for owner in owners:
                if owner not in borrowed:
                    borrowed[owner] = len(dressed)
                    dressed.append(heard[owner].text)
            places.append([borrowed[owner] for owner in owners])
            continue
        model = " ".join(heard[owner].text for owner in owners)
        words = [word.upper().replace(".", "") if "." in word else word for word in reading]
        opens = not dressed or dressed[-1][-1] in ".!?"
        if opens or (model[:1].isupper() and not re.match(r"I\b", model)) or re.match(r"i\b", words[0]):
            words[0] = words[0][0].upper() + words[0][1:]
        words[-1] += model[len(model.rstrip(".,;:!?")) :]
        places.append(list(range(len(dressed), len(dressed) + len(words))))
        dressed += words
    return dressed, places
