"""Audio and a transcript in, the doubtful words out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from misheard.acoustic.clip import MOST_FRAMES
from misheard.acoustic.networks import no_phones
from misheard.audio.decode import Audio
from misheard.calibration.calibrator import Calibrator, Chances
from misheard.calibration.cascade import Cascade
from misheard.errors import InputError, MisheardError, ModelError, UsageError
from misheard.model import Model, default_model
from misheard.records import Omission, Posteriorgram, Result, Seconds, Transcript, Word
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.language import expected_language, for_text
from misheard.tasks.verify.alternatives import with_alternatives
from misheard.tasks.verify.cues import checked_timing, timed_segments, token_cues
from misheard.tasks.verify.diagnosis import diagnose
from misheard.tasks.verify.masked import apply_masks
from misheard.tasks.verify.measured import measure_words
from misheard.tasks.verify.misplaced import doubt_replaced_options, excuse_spoken_labels
from misheard.tasks.verify.options import VerifyOptions
from misheard.tasks.verify.phone_verdicts import judge_phones
from misheard.tasks.verify.pieces import Piece, examined_pieces
from misheard.tasks.verify.settled import settle
from misheard.tasks.verify.sides import with_channels
from misheard.tasks.verify.speech import Speech, open_speech
from misheard.tasks.verify.spelled_text import SpelledText, has_own_confidences, spell
from misheard.tasks.verify.spoken import with_readings, with_unchecked
from misheard.tasks.verify.text_verdict import TextVerdict
from misheard.tasks.verify.verdicts import judge_gaps, judge_words
from misheard.witnesses.evidence import Evidence
from misheard.witnesses.witness import Witness, decoders_of


@dataclass(frozen=True, eq=False)
class JudgedPiece:
    """`words` and `omissions` count the piece's own tokens."""

    text: SpelledText
    piece: Piece
    evidence: Evidence
    words: Sequence[Word]
    omissions: Sequence[Omission]


Watcher = Callable[[JudgedPiece], None]


def verify(
    audio: Audio | Posteriorgram,
    text: str | Transcript,
    *,
    model: Model | None = None,
    sample_rate: int | None = None,
    offset: Seconds = 0.0,
    duration: Seconds | None = None,
    channel: int | None = None,
    track: int | None = None,
    level: str = "word",
    phones: str | None = None,
    threshold: float = 0.5,
    error_rate: float | None = None,
    measure: str | None = None,
    posteriors: str = "plain",
    lm: str | Path | None = None,
    context: int | None = None,
    matches: int | None = None,
    style: str | None = None,
    retime: bool = False,
) -> Result:
    """How likely each word of `text` is to have been said in `audio`, what was heard, and what was left out.

    `audio` is a file, an array with its `sample_rate`, or a posteriorgram or its `.npz` file. `text` may come
    from `read_transcript`. `phones` replaces the lexicon's, with `|` between words. The rest are the command's
    options of the same names.
    """
    options = VerifyOptions(
        level=level,
        measure=measure,
        posteriors=posteriors,
        threshold=threshold,
        error_rate=error_rate,
        lm=Path(lm) if lm else None,
        context=context,
        matches=matches,
        style=style,
        retime=retime or None,
    )
    given = AudioInput(audio, sample_rate, offset, duration, channel)
    return verified_text(given, track, text, phones, model or default_model(), options)


def verified_text(
    given: AudioInput,
    track: int | None,
    text: str | Transcript,
    phones: str | None,
    model: Model,
    options: VerifyOptions,
) -> Result:
    """For a Python caller, whose text may be anything and whose sound track is still to be chosen."""
    transcript = Transcript(text=text) if isinstance(text, str) else text
    if not isinstance(transcript, Transcript):
        raise UsageError(f"the text is a {type(text).__name__}; give the transcript itself, as a string")
    given = given.on_track(track, lambda: expected_language(model, transcript.text))
    return verified(given, transcript, phones, model, options)


def verified(
    given: AudioInput, transcript: Transcript, phones: str | None, model: Model, options: VerifyOptions
) -> Result:
    """audio -> witnesses -> evidence -> calibrator -> verdict -> Result."""
    speech = open_speech(given, _witnesses(model, options), model, bool(options.measure))
    if decoders_of(speech.witnesses) and speech.frames <= MOST_FRAMES:
        model.networks.decoder.load_ahead()
    model = model if phones else for_text(model, transcript.text, speech, given.language)
    return checked(given, speech, transcript, phones, model, options)


def checked(
    given: AudioInput,
    speech: Speech,
    transcript: Transcript,
    phones: str | None,
    model: Model,
    options: VerifyOptions,
    watch: Watcher | None = None,
) -> Result:
    """For audio that is open, and a model in its language. `watch` is shown each piece once it is judged."""
    if options.falls_back and not model.networks.phones:
        options = replace(options, level="word")
    if len(speech.audio):
        speech = replace(speech, witnesses=_witnesses(model, options, bool(phones) and model.uses_head))
    cascade = None if _needs_every_witness(speech, transcript, phones, options) else model.cascade
    if cascade:
        speech = replace(speech, witnesses=(*speech.witnesses, model.at_hand["english_head"]))
    calibrator = model.calibrator()
    if options.measure or not len(speech.audio):
        calibrator = replace(calibrator, witnesses=speech.witnesses)
    if speech.timekeeper.kind != "phones" and (options.level != "word" or phones):
        raise _without_phones(model, speech, given)
    try:
        settled = settle(given, speech, transcript, model.lexicon, phones is not None)
        text = spell(
            transcript, phones, speech.timekeeper.speller(model.lexicon), model.lexicon, settled.tokens
        )
        parts = [
            _judged(side.speech, side.part_of(text), calibrator, cascade, model, options, watch)
            for side in settled.sides
        ]
        for part in parts:
            doubt_replaced_options(part, () if options.measure else settled.options, transcript.text)
            excuse_spoken_labels(part, token_cues(transcript, text.tokens))
        verdict = TextVerdict.joined(text, parts)
        findings = diagnose(verdict, speech, model, options)
    except InputError as error:
        raise InputError(f"{given.path}: {error}" if given.path else str(error)) from None
    confidence = verdict.least_measured() if options.measure else verdict.probability(calibrator)
    segments = with_channels(timed_segments(transcript, text.tokens, verdict.words), settled.sides)
    segments, timing = checked_timing(
        transcript, segments, verdict.words, bool(options.retime), bool(options.retime_each)
    )
    channel = {"channel": settled.channel} if settled.channel else {}
    return Result(
        text=transcript.text,
        confidence=confidence,
        accepted=confidence >= options.threshold,
        words=tuple(with_unchecked(text, verdict.words) if options.spoken else verdict.words),
        omissions=verdict.omissions,
        warnings=(*speech.warnings, *settled.warnings, *findings, *timing),
        offset=speech.start or None,
        duration=round(speech.duration, 3),
        measure=options.measure,
        segments=segments or None,
        language=model.language,
        **{"speaker": transcript.speaker, **given.origin, **channel},
    )


def _needs_every_witness(
    speech: Speech, transcript: Transcript, phones: str | None, options: VerifyOptions
) -> bool:
    """A cascade only judges words in audio. And its first stage is Whisper's, so it shares a recogniser's mistakes."""
    is_of_words = options.level == "word" and not options.measure and not phones
    return (
        options.every_witness or not is_of_words or not len(speech.audio) or has_own_confidences(transcript)
    )


def _without_phones(model: Model, speech: Speech, given: AudioInput) -> MisheardError:
    """If the language is this recording's own, the rest of a corpus can go on."""
    if speech.timekeeper.kind != "head":
        return ModelError(
            "checking phones needs a model of phones, and this one knows letters; "
            "give --model one from `misheard train`"
        )
    cause = no_phones("checking phones", model.language)
    return InputError(f"{given.path}: {cause}") if given.path else ModelError(cause)


def _witnesses(model: Model, options: VerifyOptions, has_phones: bool = False) -> tuple[Witness, ...]:
    """Measures and phones are judged on the witness `phones`, whichever others judge the words."""
    plain = model.at_hand.get("phones") or model.witnesses[0]
    if options.measure:
        return (plain,)
    is_enough = (options.level == "word" and not has_phones) or plain in model.witnesses
    return model.witnesses if is_enough else (plain, *model.witnesses)


def _judged(
    speech: Speech,
    text: SpelledText,
    calibrator: Calibrator,
    cascade: Cascade | None,
    model: Model,
    options: VerifyOptions,
    watch: Watcher | None,
) -> TextVerdict:
    verdict, doubt = TextVerdict.unheard(text, options), max(options.threshold, 0.5)
    style = options.style or model.usual_style

    def judge(
        piece: Piece, evidence: Evidence
    ) -> tuple[list[Word], list[Omission], Chances, JudgedPiece | None]:
        stage = cascade.calibrator(evidence) if cascade else calibrator
        chances, rules = stage.chances(evidence, options.error_rate), stage.rules
        chances.words[:] = calibrator.with_own_confidence(
            chances.words, [text.own[at] for at in piece.places]
        )
        chances = chances.explained([text.unknown_before(place) for place in piece.gap_places])
        omissions, gaps = judge_gaps(evidence, chances, rules, style, piece.clock)
        words = judge_words(evidence, chances, rules, doubt, piece.clock)
        if not options.measure:
            words = with_alternatives(evidence, words, doubt)
        if options.spoken:
            words = with_readings(evidence, words)
        if options.measure:
            words = measure_words(evidence, words, model, options, piece.clock)
        elif options.level == "phone":
            words = judge_phones(evidence, words, model, doubt, piece.clock)
        seen = JudgedPiece(text, piece, evidence, words, omissions) if watch else None
        # Audio has not drowned a word of which the witnesses are sure.
        drowned = chances.poor & (chances.words < rules.sure)
        return words, omissions, replace(chances, gaps=gaps, poor=drowned), seen

    for piece, (words, omissions, chances, seen) in examined_pieces(
        speech, text, model.lexicon, judge, cascade
    ):
        verdict.add(piece, words, omissions, chances)
        if watch:
            with speech.lane():
                watch(seen)
    apply_masks(verdict)
    return verdict
