"""The measures that compare a text with a lattice, for phones, syllables and words."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from misheard.calibration.tuning import Tuned
from misheard.errors import UsageError
from misheard.lattice.lattice import Doubles, Lattice, Weights, word_key
from misheard.lattice.oracle import labels_of
from misheard.lattice.phone_decoder import PHONE_WEIGHTS
from misheard.lattice.word_decoder import WORD_WEIGHTS
from misheard.measures.context_constrained import ContextPosteriors, Setting, TimedText
from misheard.measures.hybrid import lattice_density
from misheard.measures.registry import LATTICE_MEASURES
from misheard.model import Model
from misheard.records import Posteriorgram, Segment
from misheard.tasks.lattices.decoding import decode, word_decoder
from misheard.tasks.verify.options import VerifyOptions
from misheard.text.syllables import syllabify

Level = Literal["word", "syllable", "phone"]
Aligned = tuple[Sequence[str], Sequence[Segment]]
"""One token's spoken words and its phones."""

_UNTUNED = {
    "gpp": Tuned(Setting(), PHONE_WEIGHTS, 0.5),
    "cc-gpp": Tuned(Setting(3, 3), PHONE_WEIGHTS, 0.5),
    "gpp-words": Tuned(Setting(), WORD_WEIGHTS, 0.5),
    "cc-gpp-words": Tuned(Setting(1, 1), WORD_WEIGHTS, 0.5),
}


def lattice_measure(
    model: Model, posteriorgram: Posteriorgram, words: Sequence[Aligned], options: VerifyOptions
) -> list[np.ndarray]:
    """For each token, one value from 0 to 1, or one for each of its phones below word level.

    The tuned threshold of a posterior is put at 0.5. A token with a word that `lm` lacks is judged by its
    phones, as all are without `lm`.
    """
    name, level, lm = options.measure or "", options.level, options.lm
    if lm and level != "word":
        raise UsageError(
            f"--lm makes lattices of words, which have no {level}s; drop it, or use --level word"
        )
    tuned = tuned_for(name, model.calibration.settings, bool(lm), options.context, options.matches)
    if lm:
        values = _on_words(name, model, posteriorgram, words, lm, tuned)
        if unknown := np.flatnonzero(np.isnan(values)).tolist():
            by_phones = lattice_measure(model, posteriorgram, words, VerifyOptions(measure=name))
            values[unknown] = [by_phones[index][0] for index in unknown]
        return list(values[:, None])
    phones = [[posteriorgram.labels[segment.label] for segment in segments] for _, segments in words]
    segments = tuple(segment for _, segments in words for segment in segments)
    return at_level(
        name, _on_phones(name, model, posteriorgram, segments, tuned), phones, level, model.language
    )


def settings_key(name: str, of_words: bool) -> str:
    """A calibration's name for a measure's settings, on a lattice of words or of phones."""
    return f"{'cc-gpp' if name == 'cc-gpp' else 'gpp'}{'-words' * of_words}"


def tuned_for(
    name: str,
    settings: Mapping[str, Mapping[str, Any]],
    of_words: bool,
    context: int | None = None,
    matches: int | None = None,
) -> Tuned:
    """A calibration's settings, less what is given. A new `context` keeps the share that must match."""
    if name not in LATTICE_MEASURES:
        raise UsageError(f"unknown measure {name!r}; use {', '.join(LATTICE_MEASURES)}")
    if name != "cc-gpp" and (context, matches) != (None, None):
        raise UsageError(f"--context and --matches do not apply to {name}; use --measure cc-gpp")
    key = settings_key(name, of_words)
    tuned = Tuned.from_dict(settings[key]) if key in settings else _UNTUNED[key]
    if context is None:
        context = tuned.setting.context
    if matches is None:
        matches = tuned.setting.matches * context // max(tuned.setting.context, 1)
    return Tuned(Setting(context, matches), tuned.weights, tuned.threshold)


def symbol_values(
    name: str, lattice: Lattice, text: TimedText, setting: Setting, weights: Weights
) -> Doubles:
    """From 0 to 1 for each symbol: a posterior, or one over the density."""
    if name == "lattice-density":
        return 1 / lattice_density(lattice, text.spans)
    return ContextPosteriors(lattice, weights).of(text, setting)


def at_level(
    name: str, values: Doubles, tokens: Sequence[Sequence[str]], level: str, language: str
) -> list[np.ndarray]:
    """The values of each token's symbols, pooled to `level`. A token without symbols is not trusted."""

    def pooled(part: Doubles) -> float:
        if not len(part):
            return 0.0
        return float(1 / np.mean(1 / part) if name == "lattice-density" else part.min())

    pieces = _split(values, tokens)
    if level == "word":
        return [np.array([pooled(piece)]) for piece in pieces]
    if level == "phone":
        return pieces
    return [
        np.array(
            [pooled(syllable) for syllable in _split(piece, syllabify(phones, language)) for _ in syllable]
        )
        for piece, phones in zip(pieces, tokens, strict=True)
    ]


def _split(values: Doubles, groups: Sequence[Sequence[object]]) -> list[Doubles]:
    return np.split(values, np.cumsum([len(group) for group in groups], dtype=int))[:-1]


def timed_words(lattice: Lattice, words: Sequence[Aligned], frame_seconds: float) -> TimedText:
    """Each spoken word of a token has the whole token's span. `lattice` is renamed by `word_key`."""
    keys: list[str] = []
    frames, end = [], 0
    for spoken, segments in words:
        start, end = (segments[0].start, segments[-1].end) if segments else (end, end)
        keys += map(word_key, spoken)
        frames += [(start, end)] * len(spoken)
    return TimedText(labels_of(lattice, keys), np.reshape(frames, (-1, 2)) * frame_seconds)


def _confidences(name: str, lattice: Lattice, text: TimedText, tuned: Tuned) -> Doubles:
    """Posteriors that tell right from wrong differ by orders of magnitude, so their logs are spread out."""
    values = symbol_values(name, lattice, text, tuned.setting, tuned.weights)
    if name == "lattice-density":
        return values
    with np.errstate(divide="ignore"):
        return 1 / (1 + np.log(values) / np.log(np.clip(tuned.threshold, 1e-300, 0.999)))


@lru_cache(maxsize=1)  # the same clip is asked for at word level and then at phone level
def _on_phones(
    name: str, model: Model, posteriorgram: Posteriorgram, segments: tuple[Segment, ...], tuned: Tuned
) -> Doubles:
    lattice = decode(model, posteriorgram, None)
    spans = np.reshape([(s.start, s.end) for s in segments], (-1, 2)) * posteriorgram.frame_seconds
    labels = labels_of(lattice, [posteriorgram.labels[segment.label] for segment in segments])
    return _confidences(name, lattice, TimedText(labels, spans), tuned)


def _on_words(
    name: str, model: Model, posteriorgram: Posteriorgram, words: Sequence[Aligned], lm: Path, tuned: Tuned
) -> Doubles:
    """NaN for a token that the language model cannot say."""
    lattice = decode(model, posteriorgram, lm).renamed(word_key)
    text = timed_words(lattice, words, posteriorgram.frame_seconds)
    values = _confidences(name, lattice, text, tuned)
    spoken = [spoken for spoken, _ in words]
    known = word_decoder(model, posteriorgram.labels, lm).words
    sayable = [name == "lattice-density" or known.issuperset(map(word_key, token)) for token in spoken]
    return np.where(sayable, np.ravel(at_level(name, values, spoken, "word", model.language)), np.nan)
