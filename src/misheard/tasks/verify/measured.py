"""One piece's words under a single measure, in place of the calibrator."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from misheard.measures.enhanced import enhance
from misheard.measures.registry import MEASURES, as_confidence
from misheard.model import Model
from misheard.records import Posteriorgram, Segment, Word
from misheard.search.text_graph import Choices, Units
from misheard.search.units import Speller
from misheard.tasks.lattices.measures import lattice_measure
from misheard.tasks.verify.options import VerifyOptions
from misheard.tasks.verify.phone_verdicts import as_phone
from misheard.tasks.verify.pieces import Clock
from misheard.text.lexicon import Lexicon
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.phones import phone_segments

_LOOP_WORDS = 5000  # the size of the paper's lexicon


def measure_words(
    evidence: Evidence, words: Sequence[Word], model: Model, options: VerifyOptions, clock: Clock
) -> list[Word]:
    search = evidence.search
    segments = phone_segments(search)
    posteriorgram = posteriors_for(search.posteriorgram, options.posteriors, model.lexicon, search.tokens)
    readings = [
        token.readings[min(placed.reading, len(token.readings) - 1) if placed else 0]
        for token, placed in zip(evidence.tokens, search.alignment.tokens, strict=True)
    ]

    def values(level: str) -> Sequence[np.ndarray]:
        assert options.measure
        if options.measure in MEASURES:
            return [_own_values(options.measure, posteriorgram, word, level) for word in segments]
        spoken = list(zip(readings, segments, strict=True))
        return lattice_measure(model, posteriorgram, spoken, replace(options, level=level))

    measured = [
        replace(word, confidence=float(np.ravel(value)[0]), heard=None, unclear=False)
        for word, value in zip(words, values("word"), strict=True)
    ]
    if options.level == "word":
        return measured
    labels = posteriorgram.labels
    return [
        replace(
            word, phones=tuple(as_phone(s, labels, float(v), clock) for s, v in zip(own, value, strict=True))
        )
        for word, own, value in zip(measured, segments, values(options.level), strict=True)
    ]


def posteriors_for(
    posteriorgram: Posteriorgram, kind: str, lexicon: Lexicon, text: Sequence[Choices]
) -> Posteriorgram:
    """The lexical loop holds the lexicon's commonest words and those of the text."""
    if kind == "plain":
        return posteriorgram
    if kind == "enhanced":
        return enhance(posteriorgram)
    own = {units for choices in text for phrase in choices for ways in phrase for units in ways}
    return enhance(posteriorgram, _common_words(lexicon, posteriorgram.labels) | own)


@cache
def _common_words(lexicon: Lexicon, labels: tuple[str, ...]) -> frozenset[Units]:
    speller, known = Speller(labels, lexicon), set(labels)
    words = list(lexicon.words())[:_LOOP_WORDS]
    usable = (word for word in words if all(known.issuperset(sound) for sound in lexicon.pronounce(word)))
    return frozenset(units for word in usable for units in speller.ways(word))


def _own_values(name: str, posteriorgram: Posteriorgram, word: Sequence[Segment], level: str) -> np.ndarray:
    hypotheses = [word] if level == "word" else [[segment] for segment in word]
    return np.array([as_confidence(name, posteriorgram, segments) for segments in hypotheses])
