"""The posterior of a sentence's phones or syllables in a graph of rivals from a free loop (MPP).

After Liu, Tian, Zhou and Soong, "Background model based posterior probability for measuring confidence".
A grammar's own lattice is too sparse to doubt its best path, so the loop supplies the rivals that it lacks.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from misheard.errors import UsageError
from misheard.grammar.compile import SILENCE, unit_loop
from misheard.grammar.measuring import AnyGrammar, Recognised, searched
from misheard.grammar.recognise import ACOUSTIC_SCALE, Recognition, Sentence
from misheard.kernels import kernel
from misheard.lazy import lazy
from misheard.records import Floats, Ints, Posteriorgram, Segment
from misheard.search.beam import Beam, MarkedGraph, Search, Spans, beam_search
from misheard.search.text_graph import Units
from misheard.text.syllables import frequent_syllables, syllabify

SYLLABLES = 1000
"""Mandarin has fewer, so all of its syllables are used."""
DENSITY = 4
_BEAM = Beam(width=10.0)


@dataclass(frozen=True, eq=False)
class Background:
    """A loop of `units` in `labels`, of which the first is silence. They are syllables if `language` is set."""

    labels: tuple[str, ...]
    units: tuple[Units, ...]
    language: str | None = None

    @classmethod
    def of_phones(cls, labels: tuple[str, ...]) -> "Background":
        return cls(labels, tuple((label,) for label in range(len(labels))))

    @classmethod
    def of_syllables(
        cls,
        labels: tuple[str, ...],
        language: str,
        syllables: Iterable[Sequence[str]],
        count: int | None = None,
    ) -> "Background":
        """The first `count` of `syllables` that can be spelled in `labels`, one for each `identity`."""
        columns = {label: column for column, label in enumerate(labels)}
        units: dict[Hashable, Units] = {}
        for syllable in syllables:
            if len(units) != count and all(phone in columns for phone in syllable):
                units.setdefault(cls.identity(syllable), tuple(columns[phone] for phone in syllable))
        return cls(labels, ((SILENCE,), *units.values()), language)

    @staticmethod
    def identity(phones: Sequence[str]) -> Hashable:
        """Units with the same one count as the same."""
        return tuple(phones)

    @lazy
    def loop(self) -> MarkedGraph:
        return unit_loop(self.units, self._cost)

    def search(self, scores: Floats) -> Search:
        return beam_search(self.loop, scores, _BEAM)

    def rivals(self, search: Search, density: int) -> Spans:
        """The background graph: the `density` best units that end at each frame, with their acoustic scores."""
        spans = search.marked_spans(density)
        return spans._replace(scores=spans.scores + self._cost)

    def decompose(self, phones: Sequence[Segment]) -> list[Segment]:
        """A word's phones as units. One that the loop lacks has the label -1."""
        names = [self.labels[phone.label] for phone in phones]
        parts = syllabify(names, self.language) if self.language else [(name,) for name in names]
        units, first = [], 0
        for part in parts:
            label = self._numbers.get(self.identity(part), -1)
            units.append(Segment(label, phones[first].start, phones[first + len(part) - 1].end))
            first += len(part)
        return units

    @property
    def _cost(self) -> float:
        return ACOUSTIC_SCALE * float(np.log(len(self.units)))

    @lazy
    def _numbers(self) -> dict[Hashable, int]:
        names = ([self.labels[label] for label in unit] for unit in self.units)
        return {self.identity(phones): number for number, phones in enumerate(names)}


@lru_cache(maxsize=8)
def usual_background(labels: tuple[str, ...], language: str | None = None) -> Background:
    """The loop of a language's most frequent syllables, or with no language the loop of phones."""
    if language is None:
        return Background.of_phones(labels)
    return Background.of_syllables(labels, language, frequent_syllables(language), SYLLABLES)


def background_posterior(
    posteriorgram: Posteriorgram,
    grammar: AnyGrammar,
    *,
    units: Literal["syllables", "phones"] = "syllables",
    penalty: float = 0.2,
    scale: float = 0.5,
    language: str = "en",
) -> Recognised:
    """The sentence of `grammar` that fits best, with its model-based posterior probability (MPP).

    A free loop of `units` gives a graph of rivals, whose arcs lose `penalty` for each frame (equation 4). A unit
    of the sentence has the posterior of the arcs that are the same unit at an overlapping time (equation 3),
    with all scores times `scale`. A word, and the sentence, have the mean over their units (equation 5).

    `grammar` is a `misheard.Grammar`, a list of phrases in `language`, or a dict of words and their phones.
    Below, "ay" is the best that the grammar has, but the loop knows that "C" was said.

    >>> import misheard
    >>> frames = misheard.make_posteriorgram([[1e-4, 3e-4, 1e-4, 0.9995]] * 8, ["SIL", "A", "B", "C"])
    >>> found = background_posterior(frames, {"ay": "A", "bee": "B"}, units="phones")
    >>> found.text, found.confidence < 0.5
    ('ay', True)
    """
    if units not in ("syllables", "phones"):
        raise UsageError(f"unknown units {units!r}; use syllables or phones")
    if not (0 <= penalty < np.inf and 0 < scale < np.inf):
        raise UsageError(
            "the penalty or scale is out of range; give a penalty from 0 up, and a scale above 0"
        )
    found = searched(posteriorgram, grammar, language)
    loop = usual_background(found.labels, found.language if units == "syllables" else None)
    if len(loop.units) == 1:
        raise UsageError(f"the labels spell no syllable of {found.language}; use units='phones'")
    if not (sentence := found.sentence):
        return Recognised()
    rivals = loop.rivals(loop.search(found.scores), DENSITY)
    values = unit_posteriors(loop, rivals, sentence, found.scores, penalty, scale)
    words = sentence.timed_words((mean_of([own]) for own in values), posteriorgram.frame_seconds)
    return Recognised(sentence.meaning.text, round(mean_of(values), 4), words)


def mean_of(values: Sequence[NDArray[np.float64]]) -> float:
    """Over the units of these words, so that one threshold serves short and long commands."""
    units = np.concatenate([[], *values])
    return float(units.mean()) if len(units) else 0.0


def unit_posteriors(
    background: Background, rivals: Spans, sentence: Sentence, scores: Floats, penalty: float, scale: float
) -> list[NDArray[np.float64]]:
    """For each word, the posterior of each of its units. Their mean over a sentence is its MPP.

    The sentence's units join the graph of `rivals`, whose arcs of speech lose `penalty` for each frame.
    A unit's posterior is that of its own arc and of every arc of the same unit that overlaps it.
    """
    words = [background.decompose(word.phones) for word in sentence.words]
    units = [unit for word in words for unit in word]
    cuts = np.unique([0, len(scores), *(time for unit in units for time in (unit.start, unit.end))])
    running = np.append(0, np.cumsum(scores[np.arange(len(scores)), sentence.labels], dtype=float))
    penalised = rivals.scores - penalty * (rivals.ends - rivals.starts) * (rivals.marks != SILENCE)
    posteriors = arc_posteriors(
        np.append(cuts[:-1], rivals.starts),
        np.append(cuts[1:], rivals.ends),
        scale * np.append(np.diff(running[cuts]), penalised),
    )
    own, theirs = np.split(posteriors, [len(cuts) - 1])

    def posterior(unit: Segment) -> float:
        again = (rivals.marks == unit.label) & (rivals.starts < unit.end) & (rivals.ends > unit.start)
        return min(own[np.searchsorted(cuts, unit.start)] + theirs[again].sum(), 1.0)

    return [np.array([posterior(unit) for unit in word]) for word in words]


@kernel
def arc_posteriors(starts: Ints, ends: Ints, scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """Forward-backward over arcs between times, from 0 to the latest."""
    order = np.argsort(ends)
    before = np.full(ends.max() + 1, -np.inf)
    after = before.copy()
    before[0] = after[-1] = 0.0
    for arc in order:
        before[ends[arc]] = np.logaddexp(before[ends[arc]], before[starts[arc]] + scores[arc])
    for arc in order[::-1]:
        after[starts[arc]] = np.logaddexp(after[starts[arc]], after[ends[arc]] + scores[arc])
    return np.exp(before[starts] + scores + after[ends] - before[-1])


def word_posteriors(recognition: Recognition, sentence: Sentence, scale: float) -> NDArray[np.float64]:
    """For each word of `sentence`, the share of all sentences that have the same word overlapping it.

    This is the paper's baseline (WPP), which has no background to go by.
    """
    totals = np.zeros(len(sentence.words))
    for other, posterior in zip(recognition.sentences, recognition.posteriors(scale), strict=True):
        for index, word in enumerate(sentence.words):
            totals[index] += posterior * any(
                rival.start < word.end and word.start < rival.end and rival.entry.text == word.entry.text
                for rival in other.words
            )
    return np.minimum(totals, 1)
