"""Whisper's opinion of a few sentences, once it has been shown what the grammar's sentences are like.

With no context, Whisper takes a lone "eight" for "hey". After "Four. Two. Zero." it expects a digit, so it hears
the digits of the grammar better, and also those that the grammar lacks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from misheard.acoustic.branches import Path
from misheard.acoustic.decoder import own_and_rival
from misheard.grammar.recognise import Sentence
from misheard.grammar.word_net import spaced
from misheard.layout import is_unspaced
from misheard.tasks.listen.command_audio import CommandAudio, as_whisper_writes
from misheard.tasks.listen.opening import Opening

_USUAL_TOKENS, _MOST_TOKENS = 40, 120
_FLOOR = -12.0


class Fit(NamedTuple):
    """Natural logs. `words` has a probability for each, and `end` one that the sentence ends there.

    `weakest` is the least likely token, and `lead` how far the worst one is ahead of the best other token.
    `near` is that of `Opinion`.
    """

    words: NDArray[np.float64]
    weakest: float = 0.0
    lead: float = 0.0
    end: float = 0.0
    near: float = 1.0


class Primed:
    """It is shown `sentences`, and as many of `others` as there is room for. `fits` are those of `sentences`."""

    def __init__(
        self, clip: CommandAudio, sentences: Sequence[Sentence], others: Sequence[list[str]]
    ) -> None:
        self._clip, self._decoder = clip, clip.decoding.decoder
        written = [clip.written(sentence) for sentence in sentences]
        shown = self._within({}, written, _MOST_TOKENS)
        shown = self._within(shown, list(map(as_whisper_writes, others)), _USUAL_TOKENS)
        self.shown = len(shown)
        # In alphabetical order, since Whisper would favour a sentence for its place.
        branches = clip.decoding.branches([token for text in sorted(shown) for token in shown[text]])
        pieces = list(map(self._pieces, written))
        reach = self._decoder.most_tokens - _MOST_TOKENS - 1
        paths = [sum(own, ())[:reach] for own in pieces]
        self._rows = branches.after({path[:size]: None for path in paths for size in range(len(path) + 1)})
        self._opening = Opening(self._decoder, self._rows[()], clip.phones.labels, clip.model.lexicon)
        self.fits = list(map(self._fit, sentences, pieces, paths))

    def _within(self, shown: dict[str, Path], more: Sequence[list[str]], room: int) -> dict[str, Path]:
        for text in filter(None, map(spaced, more)):
            tokens = self._tokens(text.rstrip(".。") + ("。" if is_unspaced(text[-1]) else "."))
            if len(tokens) + sum(map(len, shown.values())) <= room:
                shown = shown | {text: tokens}
        return shown

    def _tokens(self, text: str) -> Path:
        return tuple(self._decoder.encode(text if is_unspaced(text[0]) else f" {text}")) if text else ()

    def _pieces(self, words: list[str]) -> list[Path]:
        """Each word's tokens. They do not follow characters, so a script without spaces has one piece."""
        text = spaced(words)
        return [self._tokens(text)] if is_unspaced(text[-1:]) else list(map(self._tokens, words))

    def _fit(self, sentence: Sentence, pieces: list[Path], path: Path) -> Fit:
        count = len(sentence.words)
        if not path:
            return Fit(np.zeros(count))
        own, rivals = np.transpose([self._step(path[:size], token) for size, token in enumerate(path)])
        near = 1.0
        if self._clip.has_opening and sentence.words[0].phones:
            own[0], near = self._opening.opinion(sentence.words[0])
        owners = np.repeat(np.arange(len(pieces)), list(map(len, pieces)))[: len(path)]
        words = np.bincount(owners, own, len(pieces))
        stops = [self._decoder.end, *(self._decoder.encode(stop)[0] for stop in ".!?,。")]
        return Fit(
            np.maximum(words if len(words) == count else np.full(count, words.sum() / count), _FLOOR),
            max(own.min(), _FLOOR),
            max((own - rivals).min(), _FLOOR),
            float(np.logaddexp.reduce(self._rows[path][stops])),
            near,
        )

    def _step(self, before: Path, token: int) -> tuple[float, float]:
        """The token in any case, and the best other."""
        return own_and_rival(self._rows[before], self._clip.decoding.cases(token))
