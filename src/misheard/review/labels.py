"""Decisions as labels for `calibrate`.

People decide the worst words, so those are no fair sample. Fitted on them alone, a scorer would learn that
most words are wrong; and taking all the others as right would hide the very errors that it misses. So a word
that nobody decided gets a label drawn from the probability that it has now, which holds the scorer still where
nothing was learnt.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np

from misheard.errors import InputError
from misheard.evaluation.labels import label_words
from misheard.evaluation.references import Labelled
from misheard.formats.results import places
from misheard.records import Result, Seconds, Utterance
from misheard.review.journal import SUFFIX
from misheard.review.state import Decisions, Review

_LEAST_WORDS, _MOST_WORDS = 30, 70
_SURE = 0.9


@dataclass
class ReviewLabels:
    """`decided` counts the words whose labels are a person's."""

    clips: list[tuple[Utterance, Labelled]] = field(default_factory=list)
    decided: int = 0


def review_labels(journal: Path, language: str, skip: Callable[[str], None]) -> ReviewLabels:
    """Each clip that has a decision. Long recordings are cut into clips at their pauses."""
    if not journal.exists():
        raise InputError(f"{journal}: no such file; decide some words with `misheard review` first")
    review = Review(journal.with_name(journal.name.removesuffix(SUFFIX)))
    results, random, labels = review.results, np.random.default_rng(0), ReviewLabels()
    if results.measure:
        raise InputError(f"{results.path}: holds a --measure, not probabilities; verify again without it")
    for number, decisions in review.all_decisions().items():
        result = results.result(number)
        try:
            audio = results.audio(result)
        except InputError as error:
            skip(str(error))
            continue
        drawn = {place: random.random() >= chance for place, chance in places.confidences(result).items()}
        errors = drawn | {
            place: _is_error(result, place, text, result.language or language)
            for place, text in decisions.items()
        }
        for (first, start), (stop, end) in pairwise(_cuts(result)):
            # The gap at a cut belongs to the clip after it.
            own = range(places.gap_place(first), places.gap_place(stop) + (stop == len(result.words)))
            if any(place in decisions for place in own):
                labels.decided += sum(place in decisions for place in own if places.is_word(place))
                utterance = Utterance(
                    id=result.id,
                    audio=audio,
                    offset=start,
                    duration=end - start,
                    speaker=result.speaker,
                    channel=result.channel,
                    track=result.track,
                    language=result.language,
                )
                labels.clips.append((utterance, _labelled(result, own, errors, decisions)))
    return labels


def _is_error(result: Result, place: int, text: str, language: str) -> bool:
    """A change of case, punctuation or spelling style is not one."""
    written = places.written_at(result, place)
    return text != written and any(label_words(written, text, language))


def _labelled(result: Result, own: range, errors: dict[int, bool], decisions: Decisions) -> Labelled:
    wrong = [place for place in own if errors.get(place)]
    said = (
        decisions.get(place, "" if errors.get(place) else places.written_at(result, place)) for place in own
    )
    return Labelled(
        id=result.id,
        text=" ".join(places.written_at(result, place) for place in own if places.is_word(place)),
        reference=" ".join(filter(None, said)),
        wrong=frozenset((place - own.start) // 2 for place in wrong if places.is_word(place)),
        missing=frozenset((place - own.start) // 2 for place in wrong if not places.is_word(place)),
    )


def _cuts(result: Result) -> Iterator[tuple[int, Seconds]]:
    """The first word and the time of each clip, and then the end.

    Cuts fall between two words that are sure, where all the text before them was said before all the rest.
    """
    words, (start, end) = result.words, places.extent(result)
    latest = list(accumulate((start if word.end is None else word.end for word in words), max))
    earliest = list(accumulate((end if word.start is None else word.start for word in words[::-1]), min))[
        ::-1
    ]
    pauses = {
        index: (earliest[index] - latest[index - 1], (latest[index - 1] + earliest[index]) / 2)
        for index, (before, after) in enumerate(pairwise(words), 1)
        if before.end is not None and after.start is not None and latest[index - 1] <= earliest[index]
        if min(before.confidence or 0, after.confidence or 0) >= _SURE
    }
    for gap in result.omissions:
        pauses.pop(gap.before, None)
    yield 0, start
    first = 0
    while len(words) - first > _MOST_WORDS:
        within = [index for index in range(first + _LEAST_WORDS, first + _MOST_WORDS) if index in pauses]
        first = max(within, key=pauses.__getitem__, default=first + _LEAST_WORDS)
        if within:
            yield first, pauses[first][1]
    yield len(words), end
