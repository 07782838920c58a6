"""Inputs from a word's plain letters. Spelling is a loose guide to sound, so each kind of difference is told apart."""

import re

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.records import Floats, Posteriorgram
from misheard.search.align import Placed, Span, TextSearch
from misheard.search.loops import free_segments
from misheard.witnesses.table import Table

_ALIKE = ("aeiouy", "pbfvw", "td", "kgqcjxh", "sz", "mn", "lr")
_AS_KINDS = str.maketrans({letter: kind[0] for kind in _ALIKE for letter in kind})
_VOWELS = re.compile(f"[{_ALIKE[0]}]")
_DOUBLED = re.compile(r"(.)\1+")
_FLOOR, _FAINT = -15.0, np.log(0.05)
_UNSAID = {"inner_misfit": -20.0, "kinds_misfit": -15.0, "absent": 4.0, "summed": -30.0}


def add_spelling_inputs(table: Table, source: str, search: TextSearch) -> None:
    alignment, frames, labels = search.alignment, len(search.scores), search.posteriorgram.labels
    free, kinds = free_segments(search.posteriorgram), _by_kind(search.posteriorgram)
    middles = np.array([(segment.start + segment.end) / 2 for segment in free])
    rows = []
    for index, (placed, choices) in enumerate(zip(alignment.tokens, search.tokens, strict=True)):
        usual = [unit for ways in next(filter(all, choices)) for unit in ways[0]]
        units = [segment.label for segment in placed.segments] if placed and placed.segments else usual
        units = [unit for unit in units if unit != search.posteriorgram.silence]
        # A word's share of the frames reaches halfway to its neighbours.
        before, after = alignment.room(index, index + 1, frames)
        share = ((before + placed.start) // 2, (placed.end + after + 1) // 2) if placed else (before, after)
        heard = "".join(labels[segment.label] for segment in free[slice(*np.searchsorted(middles, share))])
        rows.append(
            _differences("".join(labels[unit] for unit in units), heard)
            | (_misfits(search, kinds, placed, units, share) if placed and placed.segments else _UNSAID)
            | {"ways": max(len(ways) for phrase in choices for ways in phrase), "readings": len(choices)}
        )
    names = [*_differences("", ""), *_UNSAID, "ways", "readings"]
    table.add_words(source, **{name: [row[name] for row in rows] for name in names})
    sizes = table.words[f"{source}.units"]
    for name in ("misfit", "summed"):
        own = table.words[f"{source}.{name}"]
        table.add_words(
            source, **{f"unusual_{name}": own - sizes * (own.sum() - own - 3) / (sizes.sum() - sizes + 6)}
        )
    for name, edge in (("unlike", 0.2), ("unusual_misfit", 0.0), ("kinds_misfit", 0.0)):
        table.add_context(source, name, edge)


def _differences(own: str, heard: str) -> dict[str, float]:
    """Between the word's letters and those that the head spells there by itself."""
    own, heard = (_DOUBLED.sub(r"\1", letters) for letters in (own, heard))
    kinds = [_DOUBLED.sub(r"\1", letters.translate(_AS_KINDS)) for letters in (own, heard)]
    return {
        "letters_apart": Levenshtein.distance(own, heard),
        "unlike": Levenshtein.normalized_distance(own, heard),
        "longer": len(heard) - len(own),
        "kinds_apart": Levenshtein.distance(*kinds),
        "vowels_apart": Levenshtein.distance(_VOWELS.findall(own), _VOWELS.findall(heard)),
        "consonants_apart": Levenshtein.distance(_VOWELS.sub("", own), _VOWELS.sub("", heard)),
        "more_syllables": kinds[1].count("a") - kinds[0].count("a"),
    }


def _by_kind(letters: Posteriorgram) -> Floats:
    """Each letter with the log probability of all that are alike, against the frame's best."""
    kinds = np.array([label.translate(_AS_KINDS) for label in letters.labels])
    logs = np.log(np.exp(letters.log_probs) @ (kinds[:, None] == kinds) + 1e-9)
    return np.maximum(logs - logs.max(axis=1, keepdims=True), _FLOOR)


def _misfits(
    search: TextSearch, kinds: Floats, word: Placed, units: list[int], share: Span
) -> dict[str, float]:
    log_probs, (start, end) = search.posteriorgram.log_probs, share
    frames, path = np.arange(start, end), np.full(end - start, search.posteriorgram.silence)
    for segment in word.segments:
        path[segment.start - start : segment.end - start] = segment.label
    inner = (frames >= word.segments[0].end) & (frames < word.segments[-1].start)
    peaks = (log_probs[max(s.start - 1, 0) : s.end + 1, s.label].max() for s in word.segments)
    return {
        "inner_misfit": search.scores[frames, path][inner].sum(),
        "kinds_misfit": kinds[frames, path].sum(),
        "absent": sum(peak < _FAINT for peak in peaks),
        "summed": spelled_log_prob(log_probs[start:end], units, search.posteriorgram.silence),
    }


def spelled_log_prob(log_probs: Floats, units: list[int], blank: int) -> float:
    """That the frames spell just `units`, over all the ways in which CTC can."""
    states = np.full(2 * len(units) + 1, blank)
    states[1::2] = units
    may_skip = np.flatnonzero(states[2:] != states[:-2]) + 2
    chances = np.zeros(len(states))
    chances[0] = 1
    for row in np.exp(np.maximum(log_probs[:, states], _FLOOR).astype(float)):
        reached = chances + np.append(0, chances[:-1])
        reached[may_skip] += chances[may_skip - 2]
        chances = reached * row
    return float(np.log(chances[-2:].sum() + 1e-300))
