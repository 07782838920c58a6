"""The part of a further transcript that belongs to one piece of a recording."""

from bisect import bisect_left
from collections.abc import Sequence

from rapidfuzz import fuzz

from misheard.tasks.fix.pairing import blocks
from misheard.tasks.fix.wording import Reader, is_spoken
from misheard.text.tokens import Token

_SLACK = 4  # words


class OtherText:
    """It is aligned once with the `first` text, whose tokens are shared out among the pieces."""

    def __init__(self, tokens: Sequence[Token], first: Sequence[Token], reader: Reader) -> None:
        self._tokens, self._reader = tokens, reader
        self._spoken = [at for at, token in enumerate(first) if is_spoken(token)]
        self._blocks = blocks([first[at] for at in self._spoken], tokens, reader)
        self._holders = [number for number, block in enumerate(self._blocks) for _ in block.own]

    def beside(self, gap_places: Sequence[int], draft: Sequence[Token]) -> list[Token]:
        """In the order of the piece's tokens. `draft` is about what was said in the piece."""
        *own, following = (bisect_left(self._spoken, place) for place in gap_places)
        holders = [*self._holders, len(self._blocks)]
        numbers = [number for index in own for number in self._around(holders[index])]
        numbers += self._differing(holders[following] - 1, holders[following])
        tokens = [self._tokens[at] for number in dict.fromkeys(numbers) for at in self._blocks[number].other]
        return self._trimmed(tokens, draft)

    def _around(self, number: int) -> list[int]:
        own = [number] * (number < len(self._blocks))
        return [*self._differing(number - 1), *own, *self._differing(number + 1)]

    def _differing(self, *numbers: int) -> list[int]:
        return [n for n in numbers if 0 <= n < len(self._blocks) and not self._blocks[n].is_same]

    def _trimmed(self, tokens: list[Token], draft: Sequence[Token]) -> list[Token]:
        """Where the two texts differ at a piece's edge, some of the words belong to its neighbour."""
        if len(tokens) > len(draft) + 2 * _SLACK:
            keys = ([self._reader.as_usually_read([one]).letters for one in text] for text in (draft, tokens))
            window = fuzz.partial_ratio_alignment(*keys)
            if window:
                tokens = tokens[max(window.dest_start - _SLACK, 0) : window.dest_end + _SLACK]
        same = [block for block in blocks(draft, tokens, self._reader) if block.is_same]
        if not same:
            return tokens[: len(draft)]
        start = max(same[0].other.start - same[0].own.start, 0)
        return tokens[start : same[-1].other.stop + len(draft) - same[-1].own.stop]
