"""The letter head as a witness: it aligns any language's text, in plain letters, with the frames."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.acoustic.letter_head import HeadInLanguage
from misheard.records import Posteriorgram
from misheard.search.align import TextSearch
from misheard.search.units import PlainSpeller, Speller
from misheard.text.lexicon import Lexicon
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.alignment import add_alignment_inputs
from misheard.witnesses.inputs.spelling import add_spelling_inputs
from misheard.witnesses.inputs.trust import add_sound_trust
from misheard.witnesses.table import Table


@dataclass(frozen=True)
class HeadWitness:
    name: str
    source: HeadInLanguage
    kind: ClassVar = "head"
    blur: ClassVar = 0.05

    @property
    def network(self) -> str:
        return self.source.id

    def speller(self, lexicon: Lexicon) -> Speller:
        return PlainSpeller(self.source.labels, lexicon.rules)

    def posteriorgram(self, clip: Clip) -> Posteriorgram:
        return self.source.posteriorgram(clip)

    def transcription(self, clip: Clip, draft: str) -> None:
        """Plain letters are not the language's words."""
        return

    def testify(self, evidence: Evidence) -> None:
        table, search = evidence.table, evidence.aligned(self)
        add_alignment_inputs(table, self.name, search, list(evidence.comparisons))
        add_sound_trust(table, self.name, search, evidence.clip.samples)
        add_spelling_inputs(table, self.name, search)
        _add_break_inputs(table, self.name, search, self.posteriorgram(evidence.clip), evidence.lexicon)
        minutes, count = self.source.head.minutes.get(self.source.language), len(evidence.tokens)
        table.add_trust(self.name, heard_language=[bool(minutes)] * count)


def _add_break_inputs(
    table: Table, source: str, search: TextSearch, spaced: Posteriorgram, lexicon: Lexicon
) -> None:
    """Where the head hears one word end and the next begin. The alignment itself passes over that."""
    breaks = np.exp(spaced.log_probs[:, spaced.labels.index("|")]) * bool(lexicon.rules.separator)
    alignment = search.alignment
    rooms = (alignment.room(gap, gap, len(breaks)) for gap in range(len(alignment.gaps)))
    table.add_gaps(source, breaks=[breaks[start:end].sum() for start, end in rooms])
    table.add_words(
        source,
        breaks_inside=[breaks[word.start : word.end].sum() if word else 0 for word in alignment.tokens],
        unspaced=[not lexicon.rules.separator] * len(alignment.tokens),
    )
    table.add_beside(source, "breaks")
