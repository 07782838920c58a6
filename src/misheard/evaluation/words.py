"""Judge the words of a result: a verified text, or a recogniser's output."""

import unicodedata
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import accumulate

from misheard.errors import InputError
from misheard.evaluation.alignment import Unit, align
from misheard.evaluation.judgement import Judgement
from misheard.evaluation.labels import is_markup, mark, plain_words
from misheard.evaluation.overlap import Timed, wrong_by_overlap
from misheard.evaluation.references import Labelled
from misheard.records import Result, Word
from misheard.text.tokens import Token, tokenize


def has_same_text(labelled: Labelled, result: Result) -> bool:
    """Spaces aside, as unspaced scripts are split into words that the text does not show."""
    texts = labelled.text or "", " ".join(word.word for word in result.words)
    typed, found = ("".join(unicodedata.normalize("NFC", text).split()) for text in texts)
    return labelled.text is not None and typed == found


def judge_verified(judgement: Judgement, labelled: Labelled, result: Result, language: str) -> None:
    if not has_same_text(labelled, result):
        raise InputError("its words differ from the labelled text; verify that text again")
    words = result.words
    wrong, missing = _labels(labelled, words, language)
    check_indices("wrong", wrong, len(words))
    check_indices("missing", missing, len(words) + 1)
    scored = [replace(word, confidence=1.0) if word.confidence is None else word for word in words]
    judgement.add_words("words", scored, (index in wrong for index in range(len(words))))

    probability = [0.0] * (len(words) + 1)
    for omission in result.omissions:
        probability[omission.before] = max(probability[omission.before], omission.probability)
    gaps = [gap for gap in range(len(words) + 1) if gap not in wrong and gap - 1 not in wrong]
    judgement.add("omissions", (1 - probability[gap] for gap in gaps), (gap in missing for gap in gaps))
    judgement.add("utterances", [result.confidence], [bool(wrong or missing)])


def check_indices(name: str, indices: frozenset[int], count: int) -> None:
    if indices and max(indices) >= count:
        raise InputError(f'"{name}" holds {max(indices)}, but the last index is {count - 1}; count from 0')


def _labels(
    labelled: Labelled, words: Sequence[Word], language: str
) -> tuple[frozenset[int], frozenset[int]]:
    wrong: frozenset[int] = frozenset()
    missing: frozenset[int] = frozenset()
    if labelled.reference is not None and None in (labelled.wrong, labelled.missing):
        tokens, owners = _tokens(words, language)
        found = mark(tokens, tokenize(labelled.reference, language), language)
        wrong = frozenset(owners[index] for index in found.wrong)
        missing = frozenset([*owners, len(words)][index] for index in found.missing)
    return (
        wrong if labelled.wrong is None else labelled.wrong,
        missing if labelled.missing is None else labelled.missing,
    )


def _tokens(words: Sequence[Word], language: str) -> tuple[list[Token], list[int]]:
    """The words' tokens, read in context, and the index of the word that each comes from."""
    tokens = tokenize(" ".join(word.word for word in words), language)
    ends = list(accumulate(len(word.word) + 1 for word in words))
    return tokens, [bisect_right(ends, token.start) for token in tokens]


def _truth(labelled: Labelled) -> str:
    if labelled.reference is not None:
        return labelled.reference
    if labelled.timed is not None:
        return " ".join(word.word for word in labelled.timed)
    if labelled.wrong or labelled.missing:
        raise InputError('its text is marked as wrong, so the correct text is unknown; add it as "reference"')
    return labelled.text or ""


def _written(tokens: Sequence[Token], said: Iterable[int], language: str) -> list[Unit]:
    return [Unit(word, index) for index in said for word in plain_words(tokens[index].text, language)]


def _said(tokens: Sequence[Token]) -> list[int]:
    return [index for index, token in enumerate(tokens) if not is_markup(token)]


def judge_recognised(judgement: Judgement, labelled: Labelled, result: Result, language: str) -> None:
    """Scores the words twice: as written, which is how WER is usually reported, and as spoken."""
    reference = tokenize(_truth(labelled), language)
    tokens, owners = _tokens(result.words, language)
    own = [result.words[owner] for owner in owners]

    said = _said(tokens)
    # What looks like a speaker's label is a word if the recogniser says that it heard it.
    claimed = sorted({*said, *(index for index, word in enumerate(own) if word.confidence is not None)})
    steps = align(_written(reference, _said(reference), language), _written(tokens, claimed, language))
    judgement.add_edits("recognition", steps)
    marks = [(unit.owner, not step.same) for step in steps for unit in step.hypothesis]
    judgement.add_words("words", [own[index] for index, _ in marks], (wrong for _, wrong in marks))

    spoken = mark(tokens, reference, language)
    judgement.add_edits("spoken_recognition", spoken.steps)
    wrong = set(spoken.wrong)
    judgement.add_words("spoken_words", [own[index] for index in said], (index in wrong for index in said))
    judgement.add("utterances", [result.confidence], [bool(spoken.wrong or spoken.missing)])

    if labelled.timed is not None:
        words = [word for word in result.words if plain_words(word.word)]
        marked = wrong_by_overlap(_timed(words, language), _timed(labelled.timed, language))
        judgement.add_words("timed_words", words, marked)


def _timed(words: Sequence[Word], language: str) -> list[Timed]:
    return [("".join(plain_words(word.word, language)), word.start, word.end) for word in words]
