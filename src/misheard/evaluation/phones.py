"""Judge the phones of a result: those that it was given, or those that a decoder found."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

from misheard.errors import InputError
from misheard.evaluation.alignment import Step, Unit, align
from misheard.evaluation.judgement import Judgement
from misheard.evaluation.overlap import Timed, wrong_by_overlap
from misheard.evaluation.references import Ctm, Labelled, leaves, replaced
from misheard.evaluation.words import check_indices
from misheard.records import Phone, Result, Word
from misheard.text.languages import rules_of
from misheard.text.phones import parse_phones, to_inventory

# speechocean762's scale: 0 is wrong or missing, 1 is right with a heavy accent, 2 is right.
_LOWEST_RIGHT_SCORE = 1
_PAUSES = ("sil", "sp", "pau", "<sil>", "<eps>")


def phones_of(words: Iterable[Word]) -> list[Phone]:
    return [phone for word in words for phone in word.phones]


def as_phones(ctm: Ctm) -> Ctm:
    """A CTM file whose tokens are phones, as words of one phone each. Pauses are left out."""

    def word(token: Word) -> list[Word]:
        name = re.sub("(?<=.)_[BIES]$", "", token.word)  # Kaldi marks a phone's place in its word.
        if name.lower() in _PAUSES:
            return []
        confidence = 1.0 if token.confidence is None else token.confidence
        phone = Phone(phone=name, start=token.start, end=token.end, confidence=confidence)
        return [replace(token, phones=(phone,))]

    phones = {track: replaced(words, word) for track, words in ctm.items()}
    # An alternative that held only pauses has no time left to be placed by.
    return {track: [item for item in items if any(leaves([item]))] for track, items in phones.items()}


def has_phone_labels(labelled: Labelled) -> bool:
    labels = (labelled.wrong_phones, labelled.reference_phones, labelled.phone_scores)
    return any(label is not None for label in labels) or bool(phones_of(labelled.timed or ()))


def judge_phones(judgement: Judgement, labelled: Labelled, result: Result, language: str) -> None:
    phones, timed = phones_of(result.words), phones_of(labelled.timed or ())
    found = [_label(phone.phone, language) for phone in phones]
    confidence = [phone.confidence for phone in phones]
    as_given = labelled.phones is not None and found == _labels(labelled.phones, language)
    marks = _given_marks(labelled, len(found)) if as_given or labelled.phones is None else None
    reference = _reference(labelled, timed, language)
    if marks is None and reference is None:
        raise InputError(
            'its phones are not the labelled ones; verify the manifest\'s "phones", or add "reference_phones"'
        )

    steps = [] if reference is None else _steps(reference, found, marks)
    if marks is None:
        marks = [not step.same for step in steps if step.hypothesis]
        if not as_given:
            judgement.add_edits("phone_recognition", steps)
    elif labelled.phone_scores is not None:
        judgement.scored_phones = list(zip(confidence, labelled.phone_scores, strict=True))
    judgement.add("phones", confidence, marks)
    judgement.substitutions = [
        (said.key, written.key, confidence[written.owner])
        for step in steps
        for said, written in zip(step.reference, step.hypothesis, strict=False)
        if not step.same and marks[written.owner]
    ]
    if timed:
        marked = wrong_by_overlap(_timed(phones, language), _timed(timed, language))
        judgement.add("timed_phones", confidence, marked)


def _given_marks(labelled: Labelled, count: int) -> list[bool] | None:
    if labelled.phone_scores is not None and len(labelled.phone_scores) != count:
        raise InputError(f'"phone_scores" has {len(labelled.phone_scores)} for {count} phones; give one each')
    if labelled.wrong_phones is not None:
        check_indices("wrong_phones", labelled.wrong_phones, count)
        return [index in labelled.wrong_phones for index in range(count)]
    if labelled.phone_scores is not None:
        return [score < _LOWEST_RIGHT_SCORE for score in labelled.phone_scores]
    return None


def _reference(labelled: Labelled, timed: Sequence[Phone], language: str) -> list[str] | None:
    if labelled.reference_phones is not None:
        return _labels(labelled.reference_phones, language)
    if timed:
        return [_label(phone.phone, language) for phone in timed]
    if labelled.phones is not None and not labelled.wrong_phones and labelled.phone_scores is None:
        return _labels(labelled.phones, language)
    return None


def _steps(reference: Sequence[str], found: Sequence[str], marks: Sequence[bool] | None) -> list[Step]:
    true, said = ([Unit(key, index) for index, key in enumerate(keys)] for keys in (reference, found))
    # Where the labels say that phones were only replaced, they pair up by position.
    if marks is not None and len(true) == len(said):
        pairs = [Step((a,), (b,), a.key == b.key) for a, b in zip(true, said, strict=True)]
        if all(step.same or wrong for step, wrong in zip(pairs, marks, strict=True)):
            return pairs
    return align(true, said)


def _timed(phones: Sequence[Phone], language: str) -> list[Timed]:
    return [(_label(phone.phone, language), phone.start, phone.end) for phone in phones]


def _labels(phones: str, language: str) -> list[str]:
    try:
        return [label for word in parse_phones(phones, _inventory(language)) for _, label in word]
    except InputError:
        return [_label(phone, language) for phone in phones.replace("|", " ").split()]


@lru_cache(maxsize=4096)
def _label(phone: str, language: str) -> str:
    """One name for a phone in any notation. A phone that the language lacks keeps its own."""
    try:
        return to_inventory(phone, _inventory(language))
    except InputError:
        return phone


def _inventory(language: str) -> tuple[str, ...]:
    return rules_of(language).dictionary().phones
