"""Audio and a transcript in, the doubtful words out."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from misheard.audio.decode import Audio, load_audio
from misheard.calibration.own_confidence import with_own_confidence
from misheard.calibration.whole_text import text_probability
from misheard.errors import InputError, ModelError, UsageError
from misheard.formats.posteriorgram import read_posteriorgram
from misheard.model import Model, default_model
from misheard.records import Omission, Phone, Posteriorgram, Result, Seconds, Transcript, Word
from misheard.tasks.verify.cues import with_cues
from misheard.tasks.verify.measured import measure_words
from misheard.tasks.verify.options import Options
from misheard.tasks.verify.phone_verdicts import judge_phones
from misheard.tasks.verify.pieces import heard_pieces
from misheard.tasks.verify.script import UNKNOWN_LANGUAGE, Script, prepare, seems_another_language
from misheard.tasks.verify.sources import PosteriorgramSource, RecordingSource, Source
from misheard.tasks.verify.verdicts import (
    LEAST_PROBABILITY,
    judge_gaps,
    judge_words,
    merged,
    probabilities,
    reported,
)

MISMATCH = "the text and the audio do not match; check that they belong together"


def verify(
    audio: Audio | Posteriorgram,
    text: str | Transcript,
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

    `audio` is a file, an array with its `sample_rate`, or a posteriorgram or its `.npz` file. `text` may come
    from `read_transcript`. `phones` replaces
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
    transcript = Transcript(text=text) if isinstance(text, str) else text
    if not isinstance(transcript, Transcript):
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
        result = with_cues(_verify(source, transcript, phones, model, options), transcript)
    except InputError as error:
        raise InputError(f"{path}: {error}" if path else str(error)) from None
    return replace(result, id=path.stem if path else "", audio_filepath=str(path) if path else None)


def _verify(
    source: Source, transcript: Transcript, phones: str | None, model: Model, options: Options
) -> Result:
    if not source.has_phones and (options.level != "word" or phones):
        raise ModelError("this model knows letters, not phones; give --model one from `misheard train`")
    text = transcript.text
    script = prepare(text, phones, model.lexicon, source.labels, by_letter=not source.has_phones)
    words = _unheard_words(script, source, options)
    omissions: list[Omission] = []
    chances = []
    own = _own_confidences(transcript, script)
    doubt = max(options.threshold, 0.5)
    for piece in heard_pieces(source, script, model.lexicon):
        evidence, clock = piece.evidence, piece.clock
        confidences, gaps = probabilities(evidence, model.calibration, options.error_rate)
        if own:
            confidences = with_own_confidence(
                model.calibration, confidences, [own[place] for place in piece.places]
            )
        gaps[[script.unknown_before(place) for place in piece.gap_places]] = 0

        judged = judge_words(evidence, piece.tokens, confidences, doubt, model.lexicon, clock)
        if options.measure:
            judged = measure_words(evidence, piece.tokens, judged, model, options, clock)
        elif options.level == "phone":
            judged = judge_phones(evidence, judged, model, doubt, clock)
        for place, word in zip(piece.places, judged, strict=True):
            words[place] = _as_typed(word, script, place)
        found = judge_gaps(evidence, gaps, model.lexicon, clock)
        omissions += [replace(omission, before=piece.gap_places[omission.before]) for omission in found]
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
        omissions=merged(omissions),
        warnings=(*source.warnings, *_warnings(script, None if options.measure else scored, model)),
        offset=source.start or None,
        duration=round(source.duration, 3),
        measure=options.measure,
    )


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
        words[place] = _as_typed(replace(words[place], confidence=least, phones=phones), script, place)
    return words


def _own_confidences(transcript: Transcript, script: Script) -> list[float | None]:
    """A recogniser's confidence for each token. One value throughout is a placeholder, not an opinion."""
    given = transcript.confidences or ()
    if len(set(given) - {None}) < 2:
        return []
    by_character = [value for value, item in zip(given, transcript.text.split(), strict=True) for _ in item]
    starts = accumulate((len(token.text) for token in script.tokens[:-1]), initial=0)
    return [by_character[start] for start in starts]


def _as_typed(word: Word, script: Script, place: int) -> Word:
    if script.given is None or not word.phones:
        return word
    typed = zip(word.phones, script.given[place], strict=False)
    return replace(word, phones=tuple(replace(phone, phone=name) for phone, name in typed))


def _warnings(script: Script, confidences: np.ndarray | None, model: Model) -> Iterator[str]:
    if model.acoustic.proposer:
        yield "that Whisper model is for transcribe; verify is calibrated for Whisper base, and used it"
    if script.unknown:
        example = script.tokens[script.unknown[0]].text
        yield f"words such as {example!r} are not in the model's language, and were not checked"
    if confidences is None or len(confidences) < 4:
        return
    if confidences.mean() < 0.6 and seems_another_language(script, model.lexicon):
        if confidences.mean() < 0.35:
            raise InputError(UNKNOWN_LANGUAGE.format(model.language))
        yield f"perhaps {UNKNOWN_LANGUAGE.format(model.language)}"
    elif confidences.mean() < 0.2:
        yield MISMATCH
