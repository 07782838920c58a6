"""Everything that the networks have to say about one text and one clip."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from misheard.acoustic.decoder import Decoding
from misheard.calibration.decoder_inputs import add_decoder_inputs
from misheard.calibration.inputs import OPINIONS, Table
from misheard.calibration.rival_inputs import add_rival_inputs
from misheard.calibration.search_inputs import add_search_inputs
from misheard.lazy import lazy
from misheard.records import Posteriorgram
from misheard.search.align import TextSearch
from misheard.search.loops import free_segments
from misheard.search.text_graph import Choices, Rivals
from misheard.search.units import Speller, without_spacing
from misheard.text.comparison import Comparison, compare
from misheard.text.lexicon import Lexicon
from misheard.text.tokens import Token, tokenize

_LONGEST_RIVAL = 12  # words; a longer one is plain from the alignment alone


@dataclass(frozen=True, eq=False)
class Opinions:
    """What is known of one clip. It has phones or letters, and may have all three."""

    phones: Posteriorgram | None = None
    decoder: Decoding | None = None
    letters: Posteriorgram | None = None

    @property
    def names(self) -> list[str]:
        return [name for name in OPINIONS if getattr(self, name) is not None]

    @lazy
    def spelling(self) -> str:
        """What the letter model heard by itself, if there is one."""
        if self.letters is None:
            return ""
        letters = (self.letters.labels[segment.label] for segment in free_segments(self.letters))
        return "".join(letter for letter in letters if len(letter) == 1).replace("|", " ")

    def transcriptions(self, draft: str = "") -> dict[str, str]:
        """What each opinion that knows words heard by itself. A `draft` only makes that quicker."""
        texts = {"decoder": self.decoder.transcribe(draft or self.spelling)} if self.decoder else {}
        return texts | ({} if self.letters is None else {"letters": self.spelling})


@dataclass(frozen=True, eq=False)
class Evidence:
    """`search` is over phones if there are any, since their times are the more exact."""

    opinions: Opinions
    table: Table
    search: TextSearch
    comparisons: dict[str, Comparison]


def gather(
    opinions: Opinions, tokens: Sequence[Token], lexicon: Lexicon, sounds: Sequence[Choices] | None = None
) -> Evidence:
    """Every token has a reading. `sounds` replaces the lexicon's phones for them, if there are phones."""
    texts = opinions.transcriptions(" ".join(token.text for token in tokens))
    heard = {name: tokenize(text, lexicon.language) for name, text in texts.items()}
    comparisons = {name: compare(tokens, words) for name, words in heard.items()}
    table = Table()
    table.add_gaps("text", first=np.arange(len(tokens) + 1) == 0, last=np.arange(len(tokens), -1, -1) == 0)
    table.add_words("text", first=table.gaps["text.first"][:-1], last=table.gaps["text.last"][1:])
    searches = []
    for source, posteriorgram in (("phones", opinions.phones), ("letters", opinions.letters)):
        if posteriorgram is None:
            continue
        by_letter = source == "letters"
        speller = Speller(posteriorgram.labels, None if by_letter else lexicon)
        text = [speller.choices(token) for token in tokens] if by_letter or sounds is None else sounds
        rivals = [_rivals(comparison, speller) for comparison in comparisons.values()]
        searches.append(
            TextSearch(without_spacing(posteriorgram) if by_letter else posteriorgram, text, rivals=rivals)
        )
        add_search_inputs(table, source, searches[-1], text, list(comparisons))
    add_rival_inputs(table, comparisons, None if opinions.phones is None else lexicon)
    if opinions.decoder:
        add_decoder_inputs(table, opinions.decoder, heard["decoder"], comparisons["decoder"])
    return Evidence(opinions, table, searches[0], comparisons)


def _rivals(comparison: Comparison, speller: Speller) -> Rivals:
    rivals = Rivals()
    instead = map(comparison.instead, range(len(comparison.same)))
    for phrases, places in ((rivals.tokens, instead), (rivals.gaps, comparison.inserted)):
        for index, words in enumerate(places):
            if 0 < len(words) <= _LONGEST_RIVAL:
                phrases[index] = speller.phrase(comparison.spelled(words))
    return rivals
