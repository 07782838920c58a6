"""Inputs from aligning the text with a posteriorgram, of phones or of letters."""

from collections.abc import Sequence

import numpy as np

from misheard.measures.hybrid import entropy, npcm
from misheard.records import Posteriorgram
from misheard.search.align import Placed, Span, TextSearch
from misheard.search.text_graph import RIVAL_HANDICAP, Choices
from misheard.witnesses.inputs.trust import add_frame_trust
from misheard.witnesses.table import Table

# What `_fit` gives a word that has no frames.
_UNSAID = {
    "fit": -8.0,
    "misfit": -30.0,
    "npcm": -8.0,
    "by_unit": -8.0,
    "worst": -12.0,
    "entropy": 0.0,
    "hurried": 1.0,
}
_FAINT = -20.0
_BLUR = 2  # frames by which a unit may stray from where the path has it


def add_alignment_inputs(table: Table, source: str, search: TextSearch, rivals: Sequence[str]) -> None:
    """`rivals` names the witness behind each of the search's rivals."""
    placed = search.alignment.tokens
    fits = [_fit(search, word) if word and word.segments else _UNSAID for word in placed]
    frames = np.array([word.end - word.start if word else 0 for word in placed])
    units = np.array([_length(word, choices) for word, choices in zip(placed, search.tokens, strict=True)])
    pace = frames / np.maximum(units, 1)
    table.add_words(source, **{name: [fit[name] for fit in fits] for name in _UNSAID})
    table.add_words(
        source,
        units=units,
        frames=frames,
        pace=pace,
        relative_pace=np.log((pace + 0.5) / ((frames.sum() + 4) / (units.sum() + 1) + 0.5)),
        skipped=[word is None for word in placed],
        replaced=[word is not None and word.replaced for word in placed],
    )
    _add_margins(table, source, search, rivals)
    _add_gaps(table, source, search)
    _add_near_misses(table, source, search)
    add_frame_trust(table, source, search)
    for name, edge in (("fit", 0.0), ("over_replaced", 20.0), ("skipped", 0.0), ("stray", -8.0)):
        table.add_context(source, name, edge)
    for name in ("over_clear", "unexplained", "room", "stray_between"):
        table.add_beside(source, name)
    for inputs, count in ((table.words, len(placed)), (table.gaps, len(placed) + 1)):
        inputs[f"{source}.clip_clarity"] = np.full(count, clarity(search.posteriorgram))


def _length(word: Placed | None, choices: Choices) -> int:
    if word and word.segments:
        return len(word.segments)
    return sum(len(ways[0]) for ways in choices[0] if ways)


def _fit(search: TextSearch, word: Placed) -> dict[str, float]:
    """`search.scores` are relative to each frame's best label, so these are ratios to a free loop."""
    posteriorgram, scores = search.posteriorgram, search.scores
    labels = np.full(word.end - word.start, posteriorgram.silence)
    for segment in word.segments:
        labels[segment.start - word.start : segment.end - word.start] = segment.label
    path = scores[np.arange(word.start, word.end), labels]
    by_unit = [path[s.start - word.start : s.end - word.start].mean() for s in word.segments]
    return {
        "fit": path.mean(),
        "misfit": path.sum(),
        "npcm": max(npcm(posteriorgram, word.segments), -20),
        "by_unit": sum(by_unit) / len(by_unit),
        "worst": min(by_unit),
        "entropy": entropy(posteriorgram, word.segments),
        "hurried": sum(s.end - s.start == 1 for s in word.segments) / len(word.segments),
    }


def _add_margins(table: Table, source: str, search: TextSearch, rivals: Sequence[str]) -> None:
    """The best path that takes each word, or no extra speech, against the best that does something else."""
    best = {name: np.maximum(scores, -1e6) for name, scores in search.best_through().items()}
    said, clear = best["said"], best["clear"]
    table.add_words(source, over_replaced=said - best["replaced"], over_skipped=said - best["skipped"])
    table.add_gaps(source, over_clear=best["inserted"] - clear)
    for number, rival in enumerate(rivals):
        word, gap = best[f"rival{number}"], best[f"gap_rival{number}"]
        table.add_margins(
            source,
            rival,
            np.where(word > -1e6, said - word - RIVAL_HANDICAP, 0),
            np.where(gap > -1e6, clear - gap - RIVAL_HANDICAP, 0),
        )


def _add_gaps(table: Table, source: str, search: TextSearch) -> None:
    alignment, frames = search.alignment, len(search.scores)
    silent = search.scores[:, search.posteriorgram.silence]
    rooms = [alignment.room(gap, gap, frames) for gap in range(len(alignment.gaps))]
    table.add_gaps(
        source,
        unexplained=[_size(span) for span in alignment.gaps],
        room=[_size(room) for room in rooms],
        speech=[np.count_nonzero(silent[start:end]) for start, end in rooms],
        not_silent=[silent[start:end].sum() for start, end in rooms],
        clarity=[clarity(search.posteriorgram, room) for room in rooms],
    )


def _add_near_misses(table: Table, source: str, search: TextSearch) -> None:
    """Where the text's path wins, these tell by how little: a unit that it lacks, and its own faintest."""
    log_probs, alignment = search.posteriorgram.log_probs, search.alignment
    others = log_probs.copy()
    others[:, search.posteriorgram.silence] = _FAINT
    for segment in (segment for word in alignment.tokens if word for segment in word.segments):
        others[max(segment.start - _BLUR, 0) : segment.end + _BLUR, segment.label] = _FAINT
    stray = others.max(axis=1)

    def loudest(start: int, end: int) -> float:
        return stray[max(start - 1, 0) : end + 1].max(initial=_FAINT)

    def faintest(word: Placed) -> float:
        peaks = (log_probs[s.start : s.end, s.label].max() for s in word.segments)
        return -np.log(max(-min(peaks, default=_FAINT), 1e-6))

    words, gaps = alignment.tokens, range(len(alignment.gaps))
    table.add_words(
        source,
        stray=[loudest(word.start, word.end) if word else 0 for word in words],
        faintest=[faintest(word) if word else -3 for word in words],
    )
    table.add_gaps(source, stray_between=[loudest(*alignment.room(gap, gap, len(stray))) for gap in gaps])


def _size(span: Span | None) -> int:
    return span[1] - span[0] if span else 0


def clarity(posteriorgram: Posteriorgram, span: Span | None = None) -> float:
    """How sure the model is of what is said there. It is unsure of a noise."""
    rows = posteriorgram.log_probs[slice(*span or [None])]
    spoken = rows[rows.argmax(axis=1) != posteriorgram.silence]
    return float(np.exp(spoken.max(axis=1)).mean()) if len(spoken) else 0.0
