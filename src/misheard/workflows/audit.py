"""Find the entries of a lexicon that fit a corpus worst."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from misheard.audio.decode import utterance_audio
from misheard.entries import Entries, overridden
from misheard.errors import InputError
from misheard.measures.pronunciation import better_pronunciation, occurrence
from misheard.model import Model
from misheard.records import Floats, Transcript, Utterance
from misheard.search.align import TextSearch
from misheard.search.text_graph import Units
from misheard.search.units import Speller
from misheard.tasks.verify.pieces import pieces
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.spelled_text import spell
from misheard.text.lexicon import Pronunciation

_MOST_KEPT = 60  # occurrences of one word, drawn evenly from the whole corpus, so that memory stays bounded


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`kept` are the present pronunciations that are still needed beside the `better` one."""

    word: str
    count: int
    present: tuple[Pronunciation, ...]
    better: Pronunciation
    kept: tuple[Pronunciation, ...]
    support: float
    gain: float


class Audit:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._labels = model.networks.phones_for("an audit").labels
        self._speller = Speller(self._labels, model.lexicon)
        self._occurrences: dict[str, list[Floats]] = defaultdict(list)
        self._counts: Counter[str] = Counter()
        self._rng = np.random.default_rng(0)

    def add(self, utterance: Utterance) -> None:
        transcript, witness = Transcript(text=utterance.transcript()), self._model.at_hand["phones"]
        speech = Speech.of(utterance_audio(utterance), [witness])
        try:
            text = spell(transcript, None, self._speller, self._model.lexicon)
        except InputError as error:
            raise InputError(f"{utterance.audio}: {error}") from None
        for piece in pieces(speech, text):
            search = TextSearch(witness.posteriorgram(piece.clip), piece.sounds)
            for position, (token, placed) in enumerate(
                zip(piece.tokens, search.alignment.tokens, strict=True)
            ):
                words = token.readings[placed.reading if placed else 0]
                if len(words) == 1 and (scores := occurrence(search, position)) is not None:
                    self._keep(words[0], scores)

    def findings(self, least_count: int) -> list[Finding]:
        """The worst fit first."""

        def named(units: Units) -> Pronunciation:
            return tuple(self._labels[unit] for unit in units)

        ranked = []
        for word, count in self._counts.items():
            present = self._speller.ways(word)
            if count >= least_count and (better := better_pronunciation(self._occurrences[word], present, 0)):
                finding = Finding(
                    word=word,
                    count=count,
                    present=tuple(map(named, present)),
                    better=named(better.units),
                    kept=tuple(map(named, better.kept)),
                    support=round(better.support, 3),
                    gain=round(better.gain, 2),
                )
                ranked.append((better.urgency, finding))
        return [finding for _, finding in sorted(ranked, key=lambda pair: -pair[0])]

    def _keep(self, word: str, scores: Floats) -> None:
        self._counts[word] += 1
        kept = self._occurrences[word]
        place = len(kept) if len(kept) < _MOST_KEPT else int(self._rng.integers(self._counts[word]))
        if place < _MOST_KEPT:
            kept[place : place + 1] = [scores]


def repaired(entries: Entries, findings: Sequence[Finding]) -> Entries:
    return overridden(entries, {finding.word: [finding.better, *finding.kept] for finding in findings})
