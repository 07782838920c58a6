"""What a Whisper decoder thinks of stretches of a text, in any script, whether or not its tokens end where they do."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from misheard.acoustic.decoder import Decoding
from misheard.acoustic.vocabulary import Vocabulary
from misheard.records import Floats

Span = tuple[int, int]


@dataclass(frozen=True)
class SpanScores:
    """Natural logs, as in `WordScores`. `ends` is that the word stops there, and does not go on into a longer one."""

    log_prob: float
    weakest: float
    lead: float
    entropy: float
    tokens: int
    ends: float


UNREACHED = SpanScores(log_prob=-20.0, weakest=-20.0, lead=-20.0, entropy=5.0, tokens=1, ends=0.0)


def force_spans(decoding: Decoding, text: str, spans: Sequence[Span]) -> tuple[list[SpanScores], float]:
    """The scores of each `text[start:end]` after what is before it, and the log probability that the text ends."""
    decoder = decoding.decoder
    tokens = decoder.encode(text)[: decoder.most_tokens]
    forced = _Forced(decoder.vocabulary, tokens, decoding.log_probs(tokens))
    # `encode` adds a space to what looks like a command, which this keeps in step with.
    places = list(accumulate((len(letter.encode()) for letter in text), initial=0))
    edges = [[places[at] + text.count("<|", 0, at + 1) for at in span] for span in spans]
    starts, ends = {start for start, _ in edges}, {end for _, end in edges}
    scores = [forced.scores(start, end, start in ends, end in starts) for start, end in edges]
    return scores, float(forced.rows[-1][decoder.end])


class _Forced:
    """Places are in bytes. `rows` holds the log probabilities before each token, and after the last."""

    def __init__(self, vocabulary: Vocabulary, tokens: list[int], rows: list[Floats]) -> None:
        self._vocabulary, self._tokens, self.rows = vocabulary, tokens, rows
        self._starts = list(accumulate(map(vocabulary.size, tokens), initial=0))
        self._own = np.array([row[token] for row, token in zip(rows, tokens, strict=False)], float)
        self._best = np.array([row.max() for row in rows], float)
        self._sums = np.append(0, np.cumsum(self._own))

    def scores(self, start: int, end: int, follows: bool, is_followed: bool) -> SpanScores:
        """`follows` and `is_followed` if another span touches it, so that one token may hold both."""
        if end > self._starts[-1]:
            return UNREACHED
        first, stop = bisect_right(self._starts, start) - 1, bisect_left(self._starts, end)
        before = self._up_to(start) if follows else self._sums[first]
        log_prob = min((self._up_to(end) if is_followed else self._sums[stop]) - before, 0.0)
        row = self.rows[first]
        return SpanScores(
            log_prob=log_prob,
            weakest=self._own[first:stop].min(),
            lead=min(map(self._lead, range(first, stop))),
            entropy=-float(np.exp(row) @ row),
            tokens=stop - first,
            ends=0.0 if is_followed else _log_sum(self.rows[stop][self._vocabulary.word_breaks]),
        )

    def _up_to(self, place: int) -> float:
        """That the text begins with its bytes before `place`, whichever token holds the last of them."""
        step = bisect_left(self._starts, place) - 1
        alike = self._vocabulary.beginning_like(self._tokens[step], place - self._starts[step])
        return self._sums[step] + _log_sum(self.rows[step][alike])

    def _lead(self, step: int) -> float:
        own, row, token = self._own[step], self.rows[step], self._tokens[step]
        if own < self._best[step]:
            return own - self._best[step]
        return own - max(row[:token].max(initial=-np.inf), row[token + 1 :].max())


def _log_sum(log_probs: Floats) -> float:
    best = log_probs.max()
    return float(best + np.log(np.exp(log_probs - best).sum()))
