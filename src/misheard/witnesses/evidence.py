"""Everything that the witnesses have to say about one text and one clip."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.search.align import Span, TextSearch
from misheard.search.loops import free_segments
from misheard.search.text_graph import Choices, Rivals
from misheard.search.units import Speller, without_spacing
from misheard.text.any_comparison import compare_by
from misheard.text.comparison import Comparison, compare
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token
from misheard.witnesses.inputs.rivals import add_agreement
from misheard.witnesses.inputs.talk import add_talk_inputs
from misheard.witnesses.inputs.trust import add_agreement_trust
from misheard.witnesses.table import Table
from misheard.witnesses.witness import Witness, timekeeper

_LONGEST_RIVAL = 12  # words; a longer one is plain from the alignment alone


@dataclass(frozen=True, eq=False)
class Evidence:
    """`heard` is the transcription of each witness that knows words, and `comparisons` sets the text beside it.

    sounds: if given, the tokens' phones, in place of the lexicon's.
    """

    witnesses: Sequence[Witness]
    clip: Clip
    tokens: Sequence[Token]
    lexicon: Lexicon
    sounds: Sequence[Choices] | None
    heard: dict[str, list[Token]]
    comparisons: dict[str, Comparison]
    table: Table = field(default_factory=Table)
    _searches: dict[str, TextSearch] = field(default_factory=dict)

    @property
    def search(self) -> TextSearch:
        """The alignment with the most exact times."""
        return self.aligned(timekeeper(self.witnesses))

    def units_heard(self, span: Span) -> list[str]:
        """The phones or letters of a free decoding whose middles lie in `span`."""
        frames = self.search.posteriorgram
        return [
            frames.labels[s.label]
            for s in free_segments(frames)
            if span[0] <= (s.start + s.end) / 2 < span[1]
        ]

    def aligned(self, witness: Witness) -> TextSearch:
        """The text against a witness's frames, with what the others heard as rivals."""
        if witness.name not in self._searches:
            speller, frames = witness.speller(self.lexicon), witness.posteriorgram(self.clip)
            by_phone = witness.kind == "phones"
            text = self.sounds if by_phone and self.sounds else list(map(speller.choices, self.tokens))
            rivals = [_rivals(comparison, speller) for comparison in self.comparisons.values()]
            self._searches[witness.name] = TextSearch(
                frames if by_phone else without_spacing(frames), text, rivals=rivals
            )
        return self._searches[witness.name]


def gather(
    witnesses: Sequence[Witness],
    clip: Clip,
    tokens: Sequence[Token],
    lexicon: Lexicon,
    sounds: Sequence[Choices] | None = None,
) -> Evidence:
    """Every token has a reading. No witness's inputs depend on which others are asked."""
    draft = lexicon.rules.separator.join(token.text for token in tokens)
    texts = {witness.name: witness.transcription(clip, draft) for witness in witnesses}
    heard = {name: lexicon.tokens(text) for name, text in texts.items() if text is not None}
    polyglots = {witness.name for witness in witnesses if witness.kind == "polyglot"}
    comparisons = {
        name: compare_by(lexicon.rules, tokens, words) if name in polyglots else compare(tokens, words)
        for name, words in heard.items()
    }
    evidence = Evidence(witnesses, clip, tokens, lexicon, sounds, heard, comparisons)
    table = evidence.table
    table.add_gaps("text", first=np.arange(len(tokens) + 1) == 0, last=np.arange(len(tokens), -1, -1) == 0)
    table.add_words("text", first=table.gaps["text.first"][:-1], last=table.gaps["text.last"][1:])
    add_talk_inputs(table, tokens, lexicon.rules)
    for witness in witnesses:
        witness.testify(evidence)
    for one, other in combinations(comparisons, 2):
        add_agreement(table, f"{one}+{other}", comparisons[one], comparisons[other])
        add_agreement_trust(table, f"{one}+{other}", comparisons[one], comparisons[other])
    return evidence


def _rivals(comparison: Comparison, speller: Speller) -> Rivals:
    rivals = Rivals()
    instead = map(comparison.instead, range(len(comparison.same)))
    for phrases, places in ((rivals.tokens, instead), (rivals.gaps, comparison.inserted)):
        for index, words in enumerate(places):
            if 0 < len(words) <= _LONGEST_RIVAL:
                phrases[index] = speller.phrase(comparison.spelled(words))
    return rivals
