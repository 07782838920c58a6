"""Confidence from the states that survive a beam search, with no second model and no second pass.

After the paper that proposes a "One-Pass Synchronous Calculating Algorithm for Confidence Measure".
docs/measures.md cites it. The sums are made in `search/beam.py`, as the search goes.

The paper's states are those of its acoustic model, and a phone has the mean of its states' confidences
(equation 3). A phone network has one output for each phone, so here that mean is over one state.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from misheard.grammar.measuring import AnyGrammar, Recognised, searched
from misheard.grammar.recognise import Sentence
from misheard.records import Floats, Posteriorgram, Segment


def one_pass(posteriorgram: Posteriorgram, grammar: AnyGrammar, *, language: str = "en") -> Recognised:
    """The sentence of `grammar` that fits best, with its one-pass confidence.

    In each frame, a state's posterior is p(x | s) / sum of p(x | s') over the states s' that survived the beam
    (equation 5). A phone has the geometric mean over its frames (equation 2). A word, and the sentence, have
    the arithmetic mean over their phones.

    `grammar` is a `misheard.Grammar`, a list of phrases in `language`, or a dict of words and their phones.
    Below, no state reads "C". So "A" has 0.6 / (0.1 + 0.6 + 0.1), and only "C" could have told against it.

    >>> import misheard
    >>> frames = misheard.make_posteriorgram([[0.1, 0.6, 0.1, 0.2]] * 4, ["SIL", "A", "B", "C"])
    >>> found = one_pass(frames, {"ay": "A", "bee": "B"})
    >>> found.text, found.confidence
    ('ay', 0.75)
    """
    sentence = searched(posteriorgram, grammar, language).sentence
    return as_recognised(sentence, posteriorgram.frame_seconds) if sentence else Recognised()


def as_recognised(sentence: Sentence, frame_seconds: float) -> Recognised:
    """Its finished words, with the confidences that the search formed."""
    phones = np.concatenate([[], *by_word(sentence, sentence.path.phone_confidences)])
    words = sentence.timed_words(sentence.path.mark_confidences, frame_seconds)
    return Recognised(sentence.meaning.text, round(float(phones.sum() / max(len(phones), 1)), 4), words)


def by_word(sentence: Sentence, of_phones: NDArray[np.float64]) -> list[NDArray[np.float64]]:
    """Values of phones after the last finished word are left out."""
    return np.split(of_phones, np.cumsum([len(word.phones) for word in sentence.words], dtype=int))[:-1]


def two_pass(
    likelihoods: Floats, surviving: NDArray[np.bool_], phones: Sequence[Segment], parts: int = 1
) -> NDArray[np.float64]:
    """The paper's baseline for each phone. The survivors are those of a second search, through a loop of all phones.

    likelihoods: (frames, labels) natural logs. surviving: (frames, labels or more).
    parts: a phone has the arithmetic mean over this many equal stretches, as if each were a state.
    """
    kept = surviving[:, : likelihoods.shape[1]]
    totals = np.logaddexp.reduce(np.where(kept, likelihoods.astype(float), -np.inf), axis=1)
    confidences = np.empty(len(phones))
    for index, phone in enumerate(phones):
        frames = slice(phone.start, phone.end)
        # The second search may have pruned this very phone, which would put the ratio above 1.
        posteriors = np.minimum(likelihoods[frames, phone.label] - totals[frames], 0)
        states = np.array_split(posteriors, min(parts, len(posteriors)))
        confidences[index] = sum(np.exp(state.sum() / len(state)) for state in states) / len(states)
    return confidences
