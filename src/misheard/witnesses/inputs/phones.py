"""The calibrators' inputs for one clip's phones."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from rapidfuzz.distance import Levenshtein

from misheard.lattice.lattice import Lattice
from misheard.measures.enhanced import mpcm
from misheard.measures.hybrid import entropy, npcm
from misheard.measures.local_edits import Edits, local_edits
from misheard.records import Posteriorgram, Segment
from misheard.search.align import TextSearch
from misheard.search.loops import free_segments
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.inputs.lattice import add_lattice_inputs
from misheard.witnesses.table import Inputs, Table

_TEMPERATURE = 3.0  # frames are far from independent, so their summed logs overstate the odds
# The word's inputs that its phones share, for a calibration that rates pronunciation.
_FROM_WORDS = {
    "phones": "fit by_unit worst over_replaced pace misfit hurried over_skipped stray faintest relative_pace",
    "decoder": "unlike entropy log_prob lead lost weakest differs rival_log_prob rival_lead rarity",
    "letters": "fit by_unit worst over_replaced unlike entropy",
}


@dataclass(frozen=True, eq=False)
class PhoneEvidence:
    """`inputs` has a row for each phone.

    segments: each token's phones; one that has no frames has start == end.
    instead: for each phone the label that fits best in its place, or -1 if no phone at all fits best.
    """

    inputs: Inputs
    segments: list[list[Segment]]
    instead: NDArray[np.intp]


def phone_segments(search: TextSearch) -> list[list[Segment]]:
    """A token that could not be placed keeps its likeliest phones, with no frames."""
    segments = []
    for index, (placed, choices) in enumerate(zip(search.alignment.tokens, search.tokens, strict=True)):
        if placed and placed.segments:
            segments.append(list(placed.segments))
        else:
            frame = search.alignment.room(index, index, len(search.scores))[0]
            segments.append(
                [Segment(unit, frame, frame) for ways in next(filter(all, choices)) for unit in ways[0]]
            )
    return segments


def gather_phones(evidence: Evidence, lattice: Lattice) -> PhoneEvidence:
    """`lattice` is the clip's phone lattice. Enhanced posteriors are not among the inputs: they add nothing."""
    search = evidence.search
    posteriorgram, words = search.posteriorgram, phone_segments(search)
    phones = [segment for word in words for segment in word]
    owners = np.array([index for index, word in enumerate(words) for _ in word], np.intp)
    placed = np.array([segment.end > segment.start for segment in phones], bool)
    spoken = [segment for segment in phones if segment.end > segment.start]
    edits = local_edits(search.scores[:, :-1], spoken, posteriorgram.silence)

    table = Table()
    measured, best_edit = _measures(posteriorgram, spoken, edits)
    for least in (2, 3):
        firm = local_edits(search.scores[:, :-1], spoken, posteriorgram.silence, least)
        firm.replaced[
            np.arange(len(spoken)), np.array([segment.label for segment in spoken], np.intp)
        ] = -np.inf
        measured[f"best_edit_{least}_frames"] = firm.replaced.max(axis=1), 30
    for name, (values, unplaced) in measured.items():
        column = np.full(len(phones), unplaced, float)
        column[placed] = values
        table.add_words("phones", **{name: column})
    for name in ("share", "npcm", "entropy", "frames", "best_edit_2_frames"):
        _add_surroundings(table, "phones", name, owners)
    _add_places(table, owners, placed)
    add_lattice_inputs(table, lattice, posteriorgram, phones)
    for number, label in enumerate(posteriorgram.labels):
        table.add_words("phones", **{f"is_{label}": [segment.label == number for segment in phones]})
    _add_from_words(table, evidence, owners)
    _add_differences(table, evidence, [posteriorgram.labels[segment.label] for segment in phones], owners)
    _add_pauses(table, phones)
    instead = np.full(len(phones), -1)
    instead[placed] = best_edit
    return PhoneEvidence(table.words, words, instead)


def _add_from_words(table: Table, evidence: Evidence, owners: NDArray[np.intp]) -> None:
    for witness in evidence.witnesses:
        for name in _FROM_WORDS.get(witness.kind, "").split():
            values = evidence.table.words[f"{witness.name}.{name}"]
            overall = np.full(len(owners), np.arcsinh(values).mean() if len(values) else 0)
            table.add_words(witness.name, **{f"word_{name}": values[owners], f"clip_{name}": overall})


def _add_differences(
    table: Table, evidence: Evidence, phones: Sequence[str], owners: NDArray[np.intp]
) -> None:
    """A witness that hears "sheep" for "ship" tells which of the word's phones was amiss."""
    frames = evidence.search.posteriorgram
    heard = {"phones": [frames.labels[segment.label] for segment in free_segments(frames)]}
    for name, tokens in evidence.heard.items():
        words = (word for token in tokens if token.readings for word in token.readings[0])
        heard[name] = [phone for word in words for phone in next(iter(evidence.lexicon.pronounce(word)), ())]
    for name, theirs in heard.items():
        changed = [edit.src_pos for edit in Levenshtein.editops(phones, theirs) if edit.tag != "insert"]
        table.add_words(name, phone_differs=np.isin(np.arange(len(phones)), changed))
        _add_surroundings(table, name, "phone_differs", owners)


def _add_pauses(table: Table, phones: Sequence[Segment]) -> None:
    """Experts mark a halting reader down."""
    pauses, count = [max(other.start - one.end, 0) for one, other in pairwise(phones)], len(phones)
    table.add_words(
        "phones",
        pause_before=[0, *pauses][:count],
        pause_after=[*pauses, 0][:count],
        clip_pauses=np.full(count, sum(pauses) / max(count, 1)),
        clip_phones=np.full(count, count),
        place=np.arange(count) / max(count, 1),
    )


def _measures(
    posteriorgram: Posteriorgram, spoken: Sequence[Segment], edits: Edits
) -> tuple[dict[str, tuple[Sequence[float] | np.ndarray, float]], NDArray[np.intp]]:
    """Each input's values with what stands in for a phone that has no frames; and each phone's best edit."""
    own = np.arange(len(spoken)), np.array([segment.label for segment in spoken], np.intp)
    options = edits.replaced.copy()
    # Silence in a phone's place is one more way for it to be absent.
    options[:, posteriorgram.silence] = np.maximum(options[:, posteriorgram.silence], edits.dropped)
    shares = options / _TEMPERATURE - np.logaddexp.reduce(options / _TEMPERATURE, axis=1, keepdims=True)
    options[own] = -np.inf
    best = options.argmax(axis=1)
    frames = np.array([segment.end - segment.start for segment in spoken])
    measured: dict[str, tuple[Sequence[float] | np.ndarray, float]] = {
        "share": (shares[own], -10),
        "best_edit": (options.max(axis=1), 30),
        "dropped": (edits.dropped, 30),
        "frames": (frames, 0),
        "relative_frames": (np.log(frames / (frames.mean() if len(frames) else 1)), -2),
        "npcm": ([npcm(posteriorgram, [segment]) for segment in spoken], -12),
        "mpcm": ([mpcm(posteriorgram, [segment]) for segment in spoken], -12),
        "entropy": ([entropy(posteriorgram, [segment]) for segment in spoken], 0),
        "added": (np.maximum(edits.added_before, edits.added_after).max(axis=1), 0),
    }
    measured |= {
        f"as_{label}": (np.exp(shares[:, column]), 0) for column, label in enumerate(posteriorgram.labels)
    }
    return measured, np.where(best == posteriorgram.silence, -1, best)


def _add_surroundings(table: Table, source: str, name: str, owners: NDArray[np.intp]) -> None:
    values = table.words[f"{source}.{name}"]
    padded = np.pad(values, 1)
    in_word = (np.bincount(owners, values)[owners] - values) / np.maximum(np.bincount(owners)[owners] - 1, 1)
    in_clip = (np.arcsinh(values).sum() - np.arcsinh(values)) / max(len(values) - 1, 1)
    table.add_words(source, **{f"{name}_before": padded[:-2], f"{name}_after": padded[2:]})
    table.add_words(source, **{f"{name}_in_word": in_word, f"{name}_in_clip": in_clip})


def _add_places(table: Table, owners: NDArray[np.intp], placed: NDArray[np.bool_]) -> None:
    first, last = np.diff(owners, prepend=-1) > 0, np.diff(owners, append=len(owners)) > 0
    table.add_words("phones", unplaced=~placed, starts_word=first, ends_word=last)
    table.add_words("phones", phones_in_word=np.bincount(owners)[owners])
