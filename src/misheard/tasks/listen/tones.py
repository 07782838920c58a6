"""Mandarin's tones, which its phones leave out: a linear classifier on Whisper's encoder, over a syllable's final."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from misheard.acoustic.store import SHIPPED, read_weights
from misheard.grammar.recognise import Sentence
from misheard.records import Floats, Segment
from misheard.text.chinese_script import simplified

WEIGHTS_FILE = SHIPPED / "zh" / "tones.safetensors"
LAYERS = (1, 2, 3)
TONES = (1, 2, 3, 4)
_PARTS = 3
_DOUBT = 0.02  # the share of syllables that are said in some other tone than the dictionary's
_CHANGEABLE = {"一": (1, 2, 4), "不": (2, 4)}


def pooled(frames: Floats, final: Segment) -> Floats:
    """The means over the start, middle and end of the final, side by side."""
    stretched = np.repeat(frames[final.start : final.end], _PARTS, axis=0)
    return stretched.reshape(_PARTS, -1, frames.shape[1]).mean(axis=1).ravel()


@lru_cache(maxsize=4096)
def expected_tones(words: tuple[str, ...]) -> list[tuple[int, ...]]:
    """The tones that each may have among its neighbours. A neutral one may have any, as may all but a character."""
    from pypinyin import Style, lazy_pinyin

    characters = [next(iter(kept)) if len(kept := _letters(simplified(word))) == 1 else " " for word in words]
    # Without the list, pypinyin would give one item for a run of unknown characters.
    toned = lazy_pinyin("".join(characters), Style.TONE3, errors=list)  # type: ignore[arg-type]
    listed = [int(one[-1]) if len(one) > 1 and one[-1] in "1234" else 0 for one in toned]
    found: list[tuple[int, ...]] = []
    for character, tone, following in zip(characters, listed, [*listed, 0][1:], strict=True):
        # A third tone rises before another.
        usual = (2, 3) if tone == following == 3 else (tone,) if tone else TONES
        found.append(_CHANGEABLE.get(character, usual))
    return found


def tone_fits(frames: Floats, sentence: Sentence) -> NDArray[np.float64]:
    """For each word, the log probability that it has a tone that it may have. `frames` are those of `LAYERS`."""
    weights, bias = _classifier()
    fits = np.zeros(len(sentence.words))
    expected = expected_tones(tuple(entry.text for entry in sentence.entries))
    for index, (word, tones) in enumerate(zip(sentence.words, expected, strict=True)):
        # Where the search chooses among readings, as of 调, the dictionary's tone may be another reading's.
        if word.phones and tones != TONES and len(set(word.entry.readings)) == 1:
            logits = (weights * pooled(frames, word.phones[-1])).sum(axis=1, dtype=float) + bias
            shares = np.exp(logits - np.logaddexp.reduce(logits))
            fits[index] = np.log(_DOUBT + (1 - _DOUBT) * shares[np.subtract(tones, 1)].sum())
    return fits


def _letters(word: str) -> Sequence[str]:
    return [letter for letter in word if letter.isalnum()]


@cache
def _classifier() -> tuple[Floats, Floats]:
    stored = read_weights(WEIGHTS_FILE)
    return stored["weights"], stored["bias"]
