"""Audio in, words with honest confidences out. A decoder proposes, and the witnesses judge."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from misheard.audio.decode import Audio
from misheard.errors import UsageError
from misheard.layout import in_running_text
from misheard.model import IN_PLAIN_LETTERS, Model, default_model
from misheard.records import Omission, Result, Seconds, Word
from misheard.tasks.audio_input import AudioInput
from misheard.tasks.language import for_speech
from misheard.tasks.transcribe.proposal import proposals
from misheard.tasks.verify.options import check_threshold
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.verdicts import judge_gaps, judge_words, merged, reported

_EVERY_WORD = 2.0  # above any probability, so that each word says what else it may have been


@dataclass(frozen=True, kw_only=True)
class TranscribeOptions:
    threshold: float = 0.5
    decoder: str = "whisper"
    lm: Path | None = None

    def __post_init__(self) -> None:
        check_threshold(self.threshold)
        if self.decoder not in ("whisper", "hybrid"):
            raise UsageError(f"unknown --decoder {self.decoder!r}; use whisper or hybrid")
        if (self.decoder == "hybrid") != bool(self.lm):
            raise UsageError("--decoder hybrid and --lm FILE go together; give both or neither")


def transcribe(
    audio: Audio,
    *,
    model: Model | None = None,
    sample_rate: int | None = None,
    offset: Seconds = 0.0,
    duration: Seconds | None = None,
    channel: int | None = None,
    track: int | None = None,
    threshold: float = 0.5,
    decoder: str = "whisper",
    lm: str | Path | None = None,
) -> Result:
    """The words said in `audio`, each with its times, its probability and the likeliest alternative.

    `audio` is a file, or an array with its `sample_rate`. `decoder="hybrid"` decodes phones with the ARPA model `lm`.
    """
    options = TranscribeOptions(threshold=threshold, decoder=decoder, lm=Path(lm) if lm else None)
    model = model or default_model()
    given = AudioInput(audio, sample_rate, offset, duration, channel).on_track(track, model.language)
    return transcribed(given, model, options)


def transcribed(given: AudioInput, model: Model, options: TranscribeOptions) -> Result:
    speech = Speech.of(given.load(), model.witnesses, model.lanes)
    model = model if options.lm else for_speech(model, speech, given.language)
    calibrator = model.calibrator("verify" if options.lm else "transcribe")
    speech = replace(speech, witnesses=calibrator.witnesses)
    words: list[Word] = []
    omissions: list[Omission] = []
    gaps = [np.zeros(1)]
    for evidence, clock in proposals(speech, model, options.lm):
        chances = calibrator.chances(evidence)
        judged = judge_words(evidence, chances, calibrator.rules, _EVERY_WORD, clock)
        # A word that is improbable and has no frames of its own is one that Whisper invented.
        places = len(words) + np.cumsum([0, *(word.start is not None for word in judged)])
        found, own_gaps = judge_gaps(evidence, chances, calibrator.rules, model.usual_style, clock)
        omissions += [replace(one, before=int(places[one.before])) for one in found]
        words += [word for word in judged if word.start is not None]
        gaps.append(own_gaps)
    confidence = reported(
        calibrator.whole_text([word.confidence or 0.0 for word in words], np.concatenate(gaps))
    )
    return Result(
        text=in_running_text([word.word for word in words]),
        confidence=confidence,
        accepted=confidence >= options.threshold,
        words=tuple(words),
        omissions=merged(omissions),
        warnings=(
            *speech.warnings,
            *model.warnings,
            *[IN_PLAIN_LETTERS] * (model.proposer.kind == "head" and not options.lm),
        ),
        offset=given.offset or None,
        duration=round(speech.duration, 3),
        language=model.language,
        **given.origin,
    )
