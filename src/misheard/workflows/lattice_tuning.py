"""Tune the lattice measures on correct transcripts, by planting substitutions in them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from misheard.acoustic.clip import MOST_FRAMES, in_windows
from misheard.audio.decode import utterance_audio
from misheard.calibration.file import Calibration
from misheard.calibration.planting import WordPlanter
from misheard.calibration.tuning import GRID, Sample, Trial, tune
from misheard.errors import InputError
from misheard.evaluation.metrics import equal_error_rate
from misheard.io.progress import tracked
from misheard.lattice.lattice import Doubles, Lattice, word_key
from misheard.lattice.oracle import labels_of
from misheard.measures.context_constrained import Setting, TimedText
from misheard.model import Model
from misheard.records import Posteriorgram, Seconds, Segment, Utterance
from misheard.search.align import force
from misheard.search.text_graph import Choices, frame_scores
from misheard.search.units import Speller
from misheard.tasks.lattices.decoding import decode, word_decoder
from misheard.tasks.lattices.measures import Aligned, settings_key, timed_words
from misheard.text.phones import parse_phones
from misheard.text.tokens import Token, tokenize

_ERRORS = 2000  # to plant in all, which measures an error rate of 0.03 to within 0.004
_MOST_COPIES = 40
_PHONE_RATE, _WORD_RATE = 0.03, 0.08
_RIGHT_PER_WRONG = 2
_NEAREST = 6
_LEAST_ERRORS = 50


@dataclass(frozen=True, eq=False)
class AlignedClip:
    """`tokens` are those that are spoken, and are empty if the manifest gave phones."""

    posteriorgram: Posteriorgram
    tokens: Sequence[Token]
    aligned: Sequence[Aligned]


def tune_lattices(
    model: Model,
    utterances: Sequence[Utterance],
    *,
    lm: Path | None = None,
    seconds: Seconds,
    report: Callable[[str], None],
    skip: Callable[[str], None],
) -> Calibration:
    """Settings for phone lattices, or with `lm` for word lattices. `skip` is told of each unusable clip."""
    clips = drawn_clips(model, utterances, seconds, skip, by_phones=not lm)
    sample = planted_sample(model, clips, lm)
    errors = sum(int(trial.wrong.sum()) for _, trials in sample for trial in trials)
    if errors < _LEAST_ERRORS:
        raise InputError(
            f"only {errors} errors could be planted in the texts, and tuning needs {_LEAST_ERRORS}; add clips"
        )
    report(f"Planted {errors} substitutions in copies of {len(clips)} transcripts")
    settings = {}
    for name, grid in (("gpp", [Setting()]), ("cc-gpp", GRID)):
        tuned, rate = tune(sample, grid, equal_error_rate)
        chosen = settings[settings_key(name, bool(lm))] = tuned.to_dict()
        report(
            f"{name}: equal error rate {rate:.4f} with " + ", ".join(f"{k} {v:g}" for k, v in chosen.items())
        )
    return Calibration({"phones": model.networks.phones_for("a lattice").id}, settings=settings)


def drawn_clips(
    model: Model,
    utterances: Sequence[Utterance],
    seconds: Seconds,
    skip: Callable[[str], None],
    *,
    by_phones: bool,
) -> list[AlignedClip]:
    """Clips at random until they last `seconds`, since all their lattices are held at once."""
    clips = []
    for index in tracked(np.random.default_rng(0).permutation(len(utterances)), "Listening", len(utterances)):
        try:
            clips.append(aligned_clip(model, utterances[index], by_phones=by_phones))
        except InputError as error:
            skip(str(error))
            continue
        seconds -= len(clips[-1].posteriorgram) * clips[-1].posteriorgram.frame_seconds
        if seconds <= 0:
            break
    return clips


def aligned_clip(model: Model, utterance: Utterance, *, by_phones: bool) -> AlignedClip:
    """With `by_phones`, the manifest's phones are used where it has them."""
    posteriorgram = in_windows(
        model.networks.phones_for("a lattice").posteriorgram, utterance_audio(utterance)
    )
    labels = posteriorgram.labels
    try:
        if len(posteriorgram) > MOST_FRAMES:
            raise InputError("is over 30 s; cut it with the manifest's offset and duration")
        if by_phones and utterance.phones:
            sounds = [
                [labels.index(label) for _, label in word] for word in parse_phones(utterance.phones, labels)
            ]
            tokens, aligned = [], _aligned_phones(posteriorgram, sounds)
        else:
            tokens = [
                token for token in tokenize(utterance.text or "", model.lexicon.read_as) if token.readings
            ]
            aligned = _aligned_tokens(model, posteriorgram, tokens)
        if not aligned:
            raise InputError('has no "text", or one too long for its audio; correct the transcript')
    except InputError as error:
        raise InputError(f"{utterance.audio}: {error}") from None
    return AlignedClip(posteriorgram, tokens, aligned)


def planted_sample(model: Model, clips: Sequence[AlignedClip], lm: Path | None) -> Sample:
    """Each clip's lattice, with altered copies of its text. Each copy is aligned anew, as a user's would be."""
    if not clips:
        return []
    random = np.random.default_rng(0)
    items = sum(len(spoken if lm else segments) for clip in clips for spoken, segments in clip.aligned)
    copies = min(int(np.ceil(_ERRORS / (items * (_WORD_RATE if lm else _PHONE_RATE)))), _MOST_COPIES)
    planter, odds = WordPlanter(model.lexicon, random), _substitution_odds(clips)
    sample = []
    for clip in tracked(clips, "Planting", len(clips)):
        lattice = decode(model, clip.posteriorgram, lm)
        if lm:
            lattice = lattice.renamed(word_key)
            known = word_decoder(model, clip.posteriorgram.labels, lm).words
            planted = _word_copies(model, clip, lattice, planter, known, copies)
        else:
            planted = _phone_copies(clip, lattice, odds, random, copies)
        trials = []
        for text, wrong, right in planted:
            rate = _RIGHT_PER_WRONG * (_WORD_RATE if lm else _PHONE_RATE)
            judged = np.flatnonzero(wrong | (right & (random.random(len(wrong)) < rate))).astype(np.int32)
            trials.append(Trial(text, judged, wrong[judged]))
        sample.append((lattice, trials))
    return sample


def _substitution_odds(clips: Sequence[AlignedClip]) -> Doubles:
    """(labels, labels): half the time any other phone, and half the time one that sounds most like it."""
    count, silence = len(clips[0].posteriorgram.labels), clips[0].posteriorgram.silence
    likeness = np.zeros((count, count))
    for clip in clips:
        scores = clip.posteriorgram.scaled_likelihoods()
        for segment in _segments(clip.aligned):
            likeness[segment.label] += scores[segment.start : segment.end].mean(axis=0)
    others = ~np.eye(count, dtype=bool) & (np.arange(count) != silence)
    nearest = others & (np.where(others, -likeness, np.inf).argsort().argsort() < _NEAREST)
    return (others / others.sum(axis=1, keepdims=True) + nearest / nearest.sum(axis=1, keepdims=True)) / 2


Copies = Iterator[tuple[TimedText, np.ndarray, np.ndarray]]
"""Each text, with marks for the symbols that may be judged as wrong, and for those that may be as right."""


def _phone_copies(
    clip: AlignedClip, lattice: Lattice, odds: Doubles, random: np.random.Generator, copies: int
) -> Copies:
    posteriorgram = clip.posteriorgram
    word_ends = np.cumsum([len(segments) for _, segments in clip.aligned])[:-1]
    for _ in range(copies):
        phones = np.array([segment.label for segment in _segments(clip.aligned)])
        wrong = random.random(len(phones)) < _PHONE_RATE
        phones[wrong] = [random.choice(len(odds), p=odds[phone]) for phone in phones[wrong]]
        sounds = [sound.tolist() for sound in np.split(phones, word_ends)]
        frames = [(s.start, s.end) for s in _segments(_aligned_phones(posteriorgram, sounds))]
        labels = labels_of(lattice, [posteriorgram.labels[phone] for phone in phones])
        yield TimedText(labels, np.array(frames) * posteriorgram.frame_seconds), wrong, ~wrong


def _word_copies(
    model: Model,
    clip: AlignedClip,
    lattice: Lattice,
    planter: WordPlanter,
    known: frozenset[str],
    copies: int,
) -> Copies:
    for _ in range(copies):
        planted = planter.plant(clip.tokens, _WORD_RATE)
        tokens = tokenize(" ".join(planted.items), model.lexicon.read_as)
        if len(tokens) != len(planted.items):
            continue
        if aligned := _aligned_tokens(model, clip.posteriorgram, tokens):
            marks = [
                (i in planted.wrong, word_key(word) in known)
                for i, (words, _) in enumerate(aligned)
                for word in words
            ]
            wrong, sayable = np.array(marks).T
            yield (
                timed_words(lattice, aligned, clip.posteriorgram.frame_seconds),
                wrong & sayable,
                ~wrong & sayable,
            )


def _segments(aligned: Sequence[Aligned]) -> list[Segment]:
    return [segment for _, segments in aligned for segment in segments]


def _aligned_phones(posteriorgram: Posteriorgram, sounds: Sequence[Sequence[int]]) -> list[Aligned]:
    return [
        ((), segments) for _, segments in _forced(posteriorgram, [[[[tuple(sound)]]] for sound in sounds])
    ]


def _aligned_tokens(model: Model, posteriorgram: Posteriorgram, tokens: Sequence[Token]) -> list[Aligned]:
    speller = Speller(posteriorgram.labels, model.lexicon)
    if not all(map(speller.can_say, tokens)):
        return []
    placed = _forced(posteriorgram, [speller.choices(token) for token in tokens])
    return [
        (token.readings[reading], segments)
        for token, (reading, segments) in zip(tokens, placed, strict=False)
    ]


def _forced(posteriorgram: Posteriorgram, tokens: Sequence[Choices]) -> list[tuple[int, Sequence[Segment]]]:
    """Each token's reading and phones; nothing if they do not fit."""
    alignment = force(posteriorgram, tokens, frame_scores(posteriorgram, None, -12.0))
    return [(placed.reading, placed.segments) for placed in alignment.tokens if placed] if alignment else []
