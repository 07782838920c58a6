"""A text against a given lattice, with no audio: its oracle error, and a confidence for each word."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any, get_args

import numpy as np

from misheard.calibration.tuning import Tuned
from misheard.errors import InputError, UsageError
from misheard.formats.lattices.files import Reading
from misheard.lattice.lattice import EMPTY, Lattice, is_silent, word_key
from misheard.lattice.oracle import Closest, Ways, closest_path, labels_of
from misheard.lattice.paths import best_hypotheses
from misheard.lazy import lazy
from misheard.measures.context_constrained import TimedText
from misheard.records import Phone, Result, Seconds, Word
from misheard.tasks.lattices.measures import Level, at_level, settings_key, symbol_values, tuned_for
from misheard.text.lexicon import Lexicon
from misheard.text.phones import parse_phones
from misheard.text.tokens import Token, tokenize

_MOST_WAYS = 24


@dataclass(frozen=True, eq=False)
class Compared:
    """`tokens` are as typed, each with its ways in the lattice's symbols; markup has none."""

    lattice: Lattice
    tokens: Sequence[tuple[str, Ways]]
    of_words: bool

    @lazy
    def closest(self) -> Closest:
        return closest_path(self.lattice, [ways for _, ways in self.tokens if ways])

    @lazy
    def chosen(self) -> list[Sequence[str]]:
        """Each token's symbols, in the way that suits the lattice best."""
        numbers = iter(self.closest.ways)
        return [ways[next(numbers)] if ways else () for _, ways in self.tokens]


def compare(lattice: Lattice, text: str | None, phones: str | None, lexicon: Lexicon) -> Compared:
    """A lattice of phones gets `phones`, or else the text's pronunciations."""
    spoken = _spoken_symbols(lattice)
    if (
        lattice.transitions is not None
        and "".join(spoken).isdigit()
        and any(map(str.isalpha, text or phones or ""))
    ):
        raise InputError("its words are numbers; give Kaldi's words.txt as --words")
    if _are_phones(spoken, lexicon):
        lattice = lattice.renamed(_phone_key)
        if phones is None:
            tokens = tokenize(text or "", lexicon.read_as)
            return Compared(lattice, [(token.text, _pronounced(token, lexicon)) for token in tokens], False)
        sounds = parse_phones(phones, lexicon.phones)
        typed = [" ".join(typed for typed, _ in sound) for sound in sounds]
        ways = [[[label for _, label in sound]] for sound in sounds]
        return Compared(lattice, list(zip(typed, ways, strict=True)), False)
    if text is None:  # phones of some other set, which are symbols like any others
        return Compared(
            lattice, [(phone, [[phone]]) for phone in (phones or "").replace("|", " ").split()], True
        )
    tokens = tokenize(text, lexicon.read_as) if lexicon.rules.separator else _whole_words(text)
    return Compared(lattice.renamed(word_key), [(token.text, _spelled(token)) for token in tokens], True)


def compare_best(lattice: Lattice, lexicon: Lexicon) -> Compared:
    symbols = next(best_hypotheses(lattice)).symbols
    of_words = not _are_phones(_spoken_symbols(lattice), lexicon)
    key = word_key if of_words else _phone_key
    return Compared(lattice.renamed(key), [(symbol, [[key(symbol)]]) for symbol in symbols], of_words)


def _spoken_symbols(lattice: Lattice) -> list[str]:
    return [lattice.symbols[label] for label in np.unique(lattice.spoken) if label != EMPTY]


def _are_phones(symbols: Sequence[str], lexicon: Lexicon) -> bool:
    return bool(symbols) and set(lexicon.phones).issuperset(map(_phone_key, symbols))


def _phone_key(symbol: str) -> str:
    """Without Kaldi's mark of place, and without stress."""
    return re.sub(r"(?<=[A-Z])[012]$", "", re.sub("_[BIES]$", "", symbol))


def _whole_words(text: str) -> list[Token]:
    """An unspaced script as the lattice's own words are written: in characters, spaced."""
    return [Token(word, (), foreign=any(map(str.isalnum, word))) for word in text.split()]


def _pronounced(token: Token, lexicon: Lexicon) -> Ways:
    sounds = (product(*map(lexicon.pronounce, reading)) for reading in token.readings)
    ways = [sum(words, ()) for reading in sounds for words in islice(reading, _MOST_WAYS)]
    return list(dict.fromkeys(filter(None, ways)))[:_MOST_WAYS] or [[token.text]] * token.foreign


def _spelled(token: Token) -> Ways:
    """As it is typed, or as it is read."""
    if not (token.readings or token.foreign) or (
        token.text.startswith(("<", "[", "!")) and is_silent(token.text)
    ):
        return []
    return list(dict.fromkeys(tuple(map(word_key, way)) for way in [(token.text,), *token.readings] if way))


def statistics(lattice: Lattice, compared: Compared | None) -> dict[str, Any]:
    """`density` is spoken arcs for each symbol of the text."""
    arcs = int(np.count_nonzero(lattice.spoken != EMPTY))
    row: dict[str, Any] = {
        "id": lattice.name,
        "nodes": lattice.nodes,
        "arcs": len(lattice),
        "spoken_arcs": arcs,
    }
    if lattice.times is not None:
        row["seconds"] = round(float(lattice.times[-1] - lattice.times[0]), 3)
    if compared:
        row |= {"symbols": sum(map(len, compared.chosen)), "oracle_edits": compared.closest.errors}
    return with_rates(row)


def with_rates(row: dict[str, Any]) -> dict[str, Any]:
    """Counts, of one lattice or summed over many, with the rates that follow from them."""
    if not row.get("symbols"):
        return row
    density, error = row["spoken_arcs"] / row["symbols"], row["oracle_edits"] / row["symbols"]
    return row | {"density": round(density, 1), "oracle_error": round(error, 5)}


@dataclass(frozen=True)
class Scoring:
    """`settings` are a calibration's. Where it has none for the measure, a lattice's own weights apply."""

    measure: str
    level: Any
    settings: Mapping[str, Mapping[str, Any]]
    reading: Reading
    language: str = "en"
    context: int | None = None
    matches: int | None = None
    threshold: float | None = None

    def __post_init__(self) -> None:
        if self.level not in get_args(Level):
            raise UsageError(f"unknown --level {self.level!r}; use {', '.join(get_args(Level))}")

    def tuned(self, of_words: bool) -> Tuned:
        """Density has no scale of its own, so it rejects nothing unless told to."""
        tuned = tuned_for(self.measure, self.settings, of_words, self.context, self.matches)
        usual = 0.0 if self.measure == "lattice-density" else tuned.threshold
        return replace(tuned, threshold=usual if self.threshold is None else self.threshold)


def score(compared: Compared, scoring: Scoring) -> Result:
    """The text takes its times from the path that is closest to it."""
    lattice, nodes = compared.lattice, compared.closest.nodes
    if compared.of_words and scoring.level != "word":
        raise InputError(f"is a lattice of words, so it has no {scoring.level}s; drop --level")
    tuned = scoring.tuned(compared.of_words)
    is_tuned = settings_key(scoring.measure, compared.of_words) in scoring.settings
    weights = scoring.reading.weights(tuned.weights) if is_tuned else lattice.weights
    spans = np.zeros(nodes.shape) if lattice.times is None else lattice.times[nodes]
    text = TimedText(labels_of(lattice, [symbol for way in compared.chosen for symbol in way]), spans)
    values = symbol_values(scoring.measure, lattice, text, tuned.setting, weights)
    by_word, by_symbol = (
        at_level(scoring.measure, values, compared.chosen, level, scoring.language)
        for level in ("word", scoring.level)
    )
    untimed = (nodes[:, 0] == nodes[:, 1]) | (lattice.times is None)
    times = iter(np.where(untimed[:, None], np.nan, spans).tolist())
    words = []
    for (typed, _), way, whole, parts in zip(
        compared.tokens, compared.chosen, by_word, by_symbol, strict=True
    ):
        own = list(islice(times, len(way)))
        phones = tuple(
            Phone(phone=phone, **_span([span]), confidence=_rounded(value))
            for phone, span, value in (zip(way, own, parts, strict=True) if scoring.level != "word" else ())
        )
        words.append(
            Word(word=typed, **_span(own), confidence=_rounded(whole[0]) if way else None, phones=phones)
        )
    least = min((word.confidence for word in words if word.confidence is not None), default=1.0)
    return Result(
        id=lattice.name,
        text=" ".join(word.word for word in words),
        confidence=least,
        accepted=least >= tuned.threshold,
        words=tuple(words),
        measure=scoring.measure,
        warnings=("the lattice has no times, so a word counts wherever it appears",)
        * (lattice.times is None),
    )


def _span(spans: Sequence[Sequence[Seconds]]) -> dict[str, Any]:
    known = [round(time, 3) for span in spans for time in span if not math.isnan(time)]
    return {"start": min(known, default=None), "end": max(known, default=None)}


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")
