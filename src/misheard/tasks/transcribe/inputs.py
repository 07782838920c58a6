"""The inputs that only a transcription has, most of them about how it is written.

`verify` forgives spacing, since nobody can hear it. But a recogniser that writes "for getting" has made two errors.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.calibration.scorer import logit
from misheard.evaluation.labels import plain_words
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token
from misheard.witnesses.decoder import DecoderWitness
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.reader import ReaderWitness
from misheard.witnesses.table import Column, Inputs, Table
from misheard.witnesses.witness import Witness

_NO_SUCH_WORD = -10.0
_SUREST = 1e-6


def transcription_inputs(evidence: Evidence) -> Inputs:
    """Beside those in `evidence.table`, which is left as it is."""
    table = Table()
    _add_forms(table, evidence.tokens, evidence.lexicon)
    for name in evidence.heard:
        table.add_words(name, written_otherwise=_written_otherwise(evidence, name))
    for witness in evidence.witnesses:
        if witness.kind == "letters":
            _add_breaks(table, evidence, witness)
        elif witness.name == "decoder" and isinstance(witness, DecoderWitness):
            # Without its own case and punctuation to go by, the decoder is less sure of its mistakes.
            ReaderWitness("reader", witness.decoder).testify(replace(evidence, table=table))
    return table.words


def _add_forms(table: Table, tokens: Sequence[Token], lexicon: Lexicon) -> None:
    texts, frequency = [token.text for token in tokens], lexicon.log_frequency
    words = ["".join(token.readings[0]) for token in tokens]
    joins = [
        frequency(one + other) - frequency(one) - frequency(other)
        if one + other in lexicon
        else _NO_SUCH_WORD
        for one, other in pairwise(words)
    ]
    opens = [before[-1] in ".?!" for before in [".", *texts]]
    table.add_words(
        "text",
        joins_before=[_NO_SUCH_WORD, *joins][: len(words)],
        joins_after=[*joins, _NO_SUCH_WORD][: len(words)],
        hyphenated=["-" in text for text in texts],
        apostrophe=["'" in word for word in words],
        name=[
            text[0].isupper() and not is_first and word.partition("'")[0] != "i"
            for text, word, is_first in zip(texts, words, opens, strict=False)
        ],
        before_mark=[not text[-1].isalnum() for text in texts],
        letters=list(map(len, words)),
    )


def _written_otherwise(evidence: Evidence, source: str) -> Column:
    """wav2vec2 learned from old books. Its "colour" and "to day" say nothing against "color" and "today"."""
    lexicon, comparison = evidence.lexicon, evidence.comparisons[source]

    def words(token: Token) -> list[str]:
        return [lexicon.rules.standard_spelling(word) for word in plain_words(token.text, lexicon.read_as)]

    own = [(index, word) for index, token in enumerate(evidence.tokens) for word in words(token)]
    heard = [word for token in evidence.heard[source] for word in words(token)]
    differs = np.zeros(len(evidence.tokens))
    for edit in Levenshtein.editops([word for _, word in own], heard):
        if edit.tag != "insert":
            index = own[edit.src_pos][0]
            is_split = comparison.same[index] and len(comparison.opposite[index]) > len(
                comparison.readings[index]
            )
            differs[index] = not (is_split and "".join(comparison.readings[index]) in lexicon)
    return differs


def _add_breaks(table: Table, evidence: Evidence, witness: Witness) -> None:
    """The alignment counts a word break as a blank, so the frames are asked for it here."""
    frames, alignment = witness.posteriorgram(evidence.clip), evidence.aligned(witness).alignment
    breaks = np.exp(frames.log_probs[:, [label == "|" for label in frames.labels]]).sum(axis=1)
    spans = (alignment.room(gap, gap, len(breaks)) for gap in range(len(alignment.tokens) + 1))
    peaks = np.array([breaks[start:end].max(initial=0) for start, end in spans], float)
    peaks[[0, -1]] = 1
    between = logit(np.clip(peaks, _SUREST, 1 - _SUREST))
    table.add_words(
        witness.name,
        break_before=between[:-1],
        break_after=between[1:],
        break_beside=np.minimum(between[:-1], between[1:]),
    )
