"""Inputs for conversation, in which words are cut off, said twice, and said over each other in any order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
from rapidfuzz.distance import Levenshtein

from misheard.search.align import TextSearch
from misheard.text.comparison import Comparison, letters_of
from misheard.text.language import LanguageRules
from misheard.text.tokens import Token
from misheard.witnesses.table import Table

_NEAR_WORDS, _AROUND_WORDS, _NEAR_FRAMES = 10, 4, 75
_PLAINLY_SAID = 20.0


def add_talk_inputs(table: Table, tokens: Sequence[Token], rules: LanguageRules) -> None:
    roles = [rules.role_in_talk(token.text, token.readings[0]) for token in tokens]
    spelled = [letters_of(token.readings[0]) for token in tokens]
    table.add_words(
        "text", **{name: [role == name for role in roles] for name in ("filler", "cut_off", "backchannel")}
    )
    turns, lengths = [token.turn for token in tokens], Counter(token.turn for token in tokens)
    changes = np.array(
        [0 < gap < len(turns) and turns[gap - 1] != turns[gap] for gap in range(len(turns) + 1)]
    )
    edges = np.flatnonzero(changes) - 0.5
    table.add_gaps("text", turn_change=changes)
    table.add_words(
        "text",
        repeated=[
            word in spelled[max(at - 1, 0) : at] + spelled[at + 1 : at + 2] for at, word in enumerate(spelled)
        ],
        brief_turn=[0 if turn is None else 1 / lengths[turn] for turn in turns],
        near_turn_change=[1 / np.abs(edges - at).min(initial=np.inf) for at in range(len(turns))],
    )


def add_misplaced_inputs(table: Table, source: str, comparison: Comparison) -> None:
    """A word that is missed in its place and heard out of place nearby was said, over somebody else's."""
    count = len(comparison.same)
    unheard = {
        at: comparison.letters(comparison.readings[at]) for at in range(count) if not comparison.same[at]
    }
    spare = [(gap - 0.5, word) for gap, words in enumerate(comparison.inserted) for word in words]
    spare += [(at, word) for at in unheard for word in comparison.opposite[at]]
    alike = np.zeros((count, len(comparison.words)))
    for at, spelling in unheard.items():
        for place, word in spare:
            if 0.5 < abs(place - at) <= _NEAR_WORDS:
                heard = comparison.letters(comparison.spelled([word]))
                alike[at, word] = Levenshtein.normalized_similarity(spelling, heard, score_cutoff=0.7)
    typed = alike.max(axis=0, initial=0)
    differs = np.pad(np.logical_not(comparison.same).astype(float), _AROUND_WORDS)
    table.add_words(
        source,
        heard_nearby=alike.max(axis=1, initial=0),
        rival_typed_nearby=[typed[comparison.opposite[at]].max(initial=0) for at in range(count)],
        differs_around=[
            differs[at : at + 2 * _AROUND_WORDS + 1].sum() - (at in unheard) for at in range(count)
        ],
        clip_heard_share=np.full(count, np.log((len(comparison.words) + 1) / (count + 1))),
    )
    table.add_gaps(
        source, extra_typed_nearby=[typed[words].sum() / max(len(words), 1) for words in comparison.inserted]
    )


def add_extra_kinds(
    table: Table, source: str, comparison: Comparison, rules: LanguageRules, by_letter: bool
) -> None:
    kinds = [
        kind_in_gap(comparison, gap, rules, by_letter) if words else None
        for gap, words in enumerate(comparison.inserted)
    ]
    table.add_gaps(
        source,
        extra_is_filler=[kind == "filler" for kind in kinds],
        extra_is_repeat=[kind in ("repeat", "cut-off") for kind in kinds],
    )


def kind_in_gap(comparison: Comparison, gap: int, rules: LanguageRules, by_letter: bool) -> str:
    """Of the words that a witness heard there."""
    readings = comparison.readings
    before, after = readings[max(gap - _NEAR_WORDS, 0) : gap], readings[gap : gap + _NEAR_WORDS]
    return rules.kind_of(
        comparison.spelled(comparison.inserted[gap]), sum(before, ()), sum(after, ()), by_letter
    )


def add_stumble_inputs(table: Table, source: str, search: TextSearch, rules: LanguageRules) -> None:
    """Whether the speech in each gap sounds like a filler, or like the speech beside it."""
    frames = search.posteriorgram
    best, gaps = frames.log_probs.argmax(axis=1), search.alignment.gaps
    fillers = [column for column, label in enumerate(frames.labels) if label in rules.filler_phones]
    like_filler, like_beside, pace = np.zeros((3, len(gaps)))

    def units(start: int, end: int) -> list[int]:
        return [label for label, _ in groupby(best[start:end].tolist()) if label != frames.silence]

    for gap in (gap for gap, span in enumerate(gaps) if span):
        start, end = search.alignment.room(gap, gap, len(frames))
        if own := units(start, end):
            spoken = frames.log_probs[start:end][best[start:end] != frames.silence]
            beside = units(0, start)[-len(own) :], units(end, len(frames))[: len(own)]
            like_filler[gap] = np.exp(spoken[:, fillers]).sum(axis=1).mean()
            like_beside[gap] = max(Levenshtein.normalized_similarity(own, other) for other in beside)
            pace[gap] = len(spoken) / len(own)
    table.add_gaps(source, like_filler=like_filler, like_beside=like_beside, extra_pace=pace)


def add_spotting_inputs(table: Table, source: str, search: TextSearch) -> None:
    """Each word that fits badly in its place is looked for by itself in the frames around."""
    frames, spotted = search.posteriorgram, np.full(len(search.tokens), _PLAINLY_SAID)
    for index in np.flatnonzero(table.words[f"{source}.over_replaced"] < 0).tolist():
        start, end = search.alignment.room(index, index + 1, len(frames))
        near = replace(frames, log_probs=frames.log_probs[max(start - _NEAR_FRAMES, 0) : end + _NEAR_FRAMES])
        best = TextSearch(near, [search.tokens[index]]).best_through()
        spotted[index] = min(max(best["said"][0], -1e6) - best["replaced"][0], _PLAINLY_SAID)
    table.add_words(source, spotted=spotted)
