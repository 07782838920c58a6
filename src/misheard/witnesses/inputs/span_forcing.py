"""Inputs from forcing Whisper's decoder through a text in any language: with the audio, and without.

A rare word that was said is unlikely either way, but far less so with the audio. That takes the place of a list
of word frequencies.
"""

from collections.abc import Sequence

import numpy as np

from misheard.acoustic.decoder import Decoding
from misheard.acoustic.spans import SpanScores, force_spans
from misheard.text.dressing import as_heard, bare, dressed_like
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.trust import add_decoder_trust


def add_span_inputs(evidence: Evidence, source: str, decoding: Decoding, deaf: Decoding) -> None:
    table, tokens, comparison = evidence.table, evidence.tokens, evidence.comparisons[source]
    heard, written = evidence.heard[source], decoding.as_written().replace("\ufffd", "")
    own = as_heard(written.strip(), heard)
    dressed = dressed_like(own, tokens, comparison, evidence.lexicon.rules)
    opening = " " if written.startswith(" ") else ""

    def forced(by: Decoding, text: str, spans: Sequence[tuple[int, int]]) -> tuple[list[SpanScores], float]:
        shift = len(opening) if own.spans else 0
        return force_spans(by, opening[:shift] + text, [(a + shift, b + shift) for a, b in spans])

    of_text, text_end = forced(decoding, dressed.text, dressed.spans)
    expected, _ = forced(deaf, dressed.text, dressed.spans)
    of_own, own_end = forced(decoding, own.text, own.spans)
    by_token = {token: of_own[places[0]] for token, places in enumerate(own.places) if places}
    add_decoder_trust(table, source, comparison, by_token)

    def of_heard(words: Sequence[int]) -> list[SpanScores]:
        return [by_token[owner] for owner in sorted({comparison.owners[word] for word in words})]

    words = [[of_text[place] for place in places] for places in dressed.places]
    rivals = [of_heard(comparison.instead(at) or comparison.opposite[at]) for at in range(len(tokens))]
    extra = list(map(of_heard, comparison.inserted))
    log_probs, rival_log_probs = (np.array(list(map(_log_prob, some))) for some in (words, rivals))
    priors = np.array([_log_prob([expected[place] for place in places]) for places in dressed.places])
    counts = np.array([sum(part.tokens for part in word) for word in words])
    letters = np.array([len(bare(token)) for token in tokens])
    table.add_words(
        source,
        log_prob=log_probs,
        by_letter=log_probs / letters,
        weakest=[min(part.weakest for part in word) for word in words],
        lead=[min(part.lead for part in word) for word in words],
        entropy=[word[0].entropy for word in words],
        tokens=counts,
        ends=[word[-1].ends for word in words],
        prior=priors,
        gain=log_probs - priors,
        lost=log_probs - rival_log_probs,
        rival_log_prob=rival_log_probs,
        rival_lead=[min((part.lead for part in rival), default=0) for rival in rivals],
        unusual=log_probs - counts * (log_probs.sum() - log_probs - 2) / (counts.sum() - counts + 4),
    )
    table.add_trust(source, tokens_a_letter=[counts.sum() / max(letters.sum(), 1)] * len(tokens))
    table.add_gaps(
        source,
        extra_log_prob=[_log_prob(some) / max(len(some), 1) for some in extra],
        extra_lead=[max((part.lead for part in some), default=0) for some in extra],
        lost_next=np.append(log_probs - rival_log_probs, text_end - own_end),
        lead_next=np.append(table.words[f"{source}.lead"], 0),
    )
    edges = {"log_prob": 0.0, "lost": 0.0, "lead": 5.0, "entropy": 0.0, "rival_log_prob": 0.0, "gain": 5.0}
    for name, edge in edges.items():
        table.add_context(source, name, edge)


def _log_prob(scores: Sequence[SpanScores]) -> float:
    return sum(word.log_prob for word in scores)
