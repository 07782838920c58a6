"""Audio and a transcript in, the doubtful words out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from misheard.audio.decode import Audio, load_audio
from misheard.calibration.evidence import gather
from misheard.calibration.whole_text import text_probability
from misheard.errors import InputError, ModelError, UsageError
from misheard.formats.posteriorgram import read_posteriorgram
from misheard.progress import tracked
from misheard.records import Omission, Phone, Posteriorgram, Result, Seconds, Word
from misheard.search.long_audio import Piece, cut, needs_cutting
from misheard.tasks.measured import measure_words
from misheard.tasks.model import Model, default_model
from misheard.tasks.options import Options
from misheard.tasks.phone_verdicts import judge_phones
from misheard.tasks.script import UNKNOWN_LANGUAGE, Script, prepare, seems_another_language
from misheard.tasks.sources import PosteriorgramSource, RecordingSource, Source
from misheard.tasks.verdicts import LEAST_PROBABILITY, Clock, judge_gaps, judge_words, probabilities, reported

MISMATCH = "the text and the audio do not match; check that they belong together"


def verify(
    audio: Audio | Posteriorgram,
    text: str,
    *,
    model: Model | None = None,
    sample_rate: int | None = None,
    offset: Seconds = 0.0,
    duration: Seconds | None = None,
    channel: int | None = None,
    level: str = "word",
    phones: str | None = None,
    threshold: float = 0.5,
    error_rate: float | None = None,
    measure: str | None = None,
    posteriors: str = "plain",
    lm: str | Path | None = None,
    context: int | None = None,
    matches: int | None = None,
) -> Result:
    """How likely each word of `text` is to have been said in `audio`, what was heard, and what was left out.

    `audio` is a file, an array with its `sample_rate`, or a posteriorgram or its `.npz` file. `phones` replaces
    the lexicon's, with `|` between words. The rest are the command's options of the same names.
    """
    options = Options(
        level=level,
        measure=measure,
        posteriors=posteriors,
        threshold=threshold,
        error_rate=error_rate,
        lm=Path(lm) if lm else None,
        context=context,
        matches=matches,
    )
    if not isinstance(text, str):
        raise UsageError(f"the text is a {type(text).__name__}; give the transcript itself, as a string")
    if not (offset >= 0 and (duration is None or duration >= 0)):
        raise UsageError("offset and duration are seconds; give numbers from 0 up")
    model = model or default_model()
    path = Path(audio) if isinstance(audio, str | Path) else None
    source: Source
    if isinstance(audio, Posteriorgram) or (path and path.suffix.lower() == ".npz"):
        given = audio if isinstance(audio, Posteriorgram) else read_posteriorgram(str(audio))
        source = PosteriorgramSource(given, offset, duration, model, as_given=bool(measure))
    else:
        recording = load_audio(
            audio, sample_rate=sample_rate, offset=offset, duration=duration, channel=channel
        )
        source = RecordingSource(recording, model, phones_only=bool(measure))
    try:
        result = _verify(source, text, phones, model, options)
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from None
    return replace(result, id=path.stem if path else "", audio_filepath=path and str(path))


def _verify(source: Source, text: str, phones: str | None, model: Model, options: Options) -> Result:
    if not source.has_phones and (options.level != "word" or phones):
        raise ModelError("this model knows letters, not phones; give --model one from `misheard train`")
    script = prepare(text, phones, model.lexicon, source.labels, by_letter=not source.has_phones)
    words = _unheard_words(script, source, options)
    omissions: list[Omission] = []
    chances = []
    pieces = pieces_of(source, script)
    for piece in tracked(pieces, "Checking", len(pieces)):
        tokens = [script.tokens[script.spoken[index]] for index in piece.tokens]
        sounds = [script.sounds[index] for index in piece.tokens] if source.has_phones else None
        evidence = gather(source.opinions(piece.start, piece.end), tokens, model.lexicon, sounds)
        confidences, gaps = probabilities(evidence, model.calibration, options.error_rate)

        origin = source.start + piece.start * source.frame_seconds
        clock, doubt = (
            Clock(origin, source.frame_seconds, source.start + source.duration),
            max(options.threshold, 0.5),
        )
        judged = judge_words(evidence, tokens, confidences, doubt, model.lexicon, clock)
        if options.measure:
            judged = measure_words(evidence, tokens, judged, model, options, clock)
        elif options.level == "phone":
            judged = judge_phones(evidence, judged, model.calibration, doubt, clock)
        for index, word in zip(piece.tokens, judged, strict=True):
            words[script.spoken[index]] = _as_typed(word, script, index)
        places = list(_gap_places(piece, pieces, script))
        gaps[[script.unknown_before(place) for place in places]] = 0
        omissions += [
            replace(o, before=places[o.before]) for o in judge_gaps(evidence, gaps, model.lexicon, clock)
        ]
        chances.append(gaps)

    scored = np.array([word.confidence for word in words if word.confidence is not None])
    if options.measure:
        confidence = float(scored.min(initial=1 - max(gaps.max() for gaps in chances) * (not len(scored))))
    else:
        confidence = reported(text_probability(model.calibration, scored, np.concatenate(chances)))
    return Result(
        text=text,
        confidence=confidence,
        accepted=confidence >= options.threshold,
        words=tuple(words),
        omissions=tuple(_merged(omissions)),
        warnings=(*source.warnings, *_warnings(script, None if options.measure else scored, model)),
        offset=source.start or None,
        duration=round(source.duration, 3),
        measure=options.measure,
    )


def pieces_of(source: Source, script: Script) -> list[Piece]:
    if needs_cutting(source.duration, len(script.spoken)):
        return cut(source.whole, script.sounds)
    return [Piece(0, source.frames, range(len(script.spoken)))]


def _unheard_words(script: Script, source: Source, options: Options) -> list[Word]:
    """What each token gets unless a piece says otherwise."""
    words = [Word(word=token.text, start=None, end=None, confidence=None) for token in script.tokens]
    least = 0.0 if options.measure else LEAST_PROBABILITY
    for index, choices in enumerate(script.sounds):
        units = (
            [unit for ways in next(filter(all, choices)) for unit in ways[0]]
            if options.level != "word"
            else []
        )
        phones = tuple(
            Phone(phone=source.labels[unit], start=None, end=None, confidence=least) for unit in units
        )
        place = script.spoken[index]
        words[place] = _as_typed(replace(words[place], confidence=least, phones=phones), script, index)
    return words


def _as_typed(word: Word, script: Script, index: int) -> Word:
    if script.given is None or not word.phones:
        return word
    typed = zip(word.phones, script.given[index], strict=False)
    return replace(word, phones=tuple(replace(phone, phone=name) for phone, name in typed))


def _gap_places(piece: Piece, pieces: Sequence[Piece], script: Script) -> Iterator[int]:
    """For each of the piece's gaps, the index of the token that it comes before."""
    places = [*script.spoken, len(script.tokens)]
    yield from (places[index] for index in piece.tokens)
    later = (other.tokens[0] for other in pieces if other.start > piece.start and other.tokens)
    yield places[piece.tokens[-1] + 1 if piece.tokens else next(later, -1)]


def _merged(omissions: Sequence[Omission]) -> list[Omission]:
    """One gap may run through several pieces. Its unlikely parts must not stretch its likely ones."""
    by_place: dict[int, list[Omission]] = {}
    for omission in omissions:
        by_place.setdefault(omission.before, []).append(omission)
    merged = []
    for before, parts in by_place.items():
        probability = max(part.probability for part in parts)
        parts = [part for part in parts if part.probability >= probability / 2]
        heard = " ".join(part.heard for part in parts if part.heard) or None
        merged.append(
            Omission(
                before=before, start=parts[0].start, end=parts[-1].end, probability=probability, heard=heard
            )
        )
    return merged


def _warnings(script: Script, confidences: np.ndarray | None, model: Model) -> Iterator[str]:
    if script.unknown:
        example = script.tokens[script.unknown[0]].text
        yield f"words such as {example!r} are not in the model's language, and were not checked"
    if confidences is None or len(confidences) < 4:
        return
    if confidences.mean() < 0.6 and seems_another_language(script, model.lexicon):
        raise InputError(UNKNOWN_LANGUAGE.format(model.language))
    if confidences.mean() < 0.2:
        yield MISMATCH
