"""Audio in, words with honest confidences out. A decoder proposes, and the measures judge."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from misheard.acoustic.model import Hearing
from misheard.audio.decode import Audio, load_audio
from misheard.audio.spectrum import FRAME_SAMPLES
from misheard.calibration.evidence import Evidence, Opinions, gather
from misheard.calibration.whole_text import text_probability
from misheard.errors import ModelError, UsageError
from misheard.io.progress import tracked
from misheard.model import Model, default_model
from misheard.records import Omission, Result, Seconds, Word
from misheard.search.loops import free_segments
from misheard.search.units import Speller
from misheard.tasks.transcribe.disputes import lost_disputes, settled, styled
from misheard.tasks.verify.options import Options
from misheard.tasks.verify.pieces import HeardPiece, clock_of, pieces_of
from misheard.tasks.verify.sources import RecordingSource
from misheard.tasks.verify.verdicts import judge_gaps, judge_words, merged, probabilities, reported
from misheard.text.tokens import Token, tokenize

_LEAST_PHONE_FRAMES = 4
_PASSAGE_FRAMES = 75
_MOST_RETRIES = 3


def transcribe(
    audio: Audio,
    *,
    model: Model | None = None,
    sample_rate: int | None = None,
    offset: Seconds = 0.0,
    duration: Seconds | None = None,
    channel: int | None = None,
    threshold: float = 0.5,
    decoder: str = "whisper",
    lm: str | Path | None = None,
) -> Result:
    """The words said in `audio`, each with its times, its probability and the likeliest alternative.

    `audio` is a file, or an array with its `sample_rate`. `decoder="hybrid"` decodes phones with the ARPA model `lm`.
    """
    Options(threshold=threshold)
    check_decoder(decoder, lm)
    model = model or default_model()
    recording = load_audio(audio, sample_rate=sample_rate, offset=offset, duration=duration, channel=channel)
    source = RecordingSource(recording, model)
    words: list[Word] = []
    omissions: list[Omission] = []
    chances = [np.zeros(1)]
    for piece in transcribed_pieces(source, model, Path(lm) if lm else None):
        kind = model.word_kind("transcribe" if decoder == "whisper" else "verify")
        confidences, gaps = probabilities(piece.evidence, model.calibration, None, kind)
        judged = judge_words(piece.evidence, piece.tokens, confidences, 2.0, model.lexicon, piece.clock)
        # A word that is improbable and has no frames of its own is one that Whisper invented.
        places = len(words) + np.cumsum([0, *(word.start is not None for word in judged)])
        found = judge_gaps(piece.evidence, gaps, model.lexicon, piece.clock)
        omissions += [replace(omission, before=int(places[omission.before])) for omission in found]
        words += [word for word in judged if word.start is not None]
        chances.append(gaps)
    scored = [word.confidence or 0.0 for word in words]
    confidence = reported(text_probability(model.calibration, scored, np.concatenate(chances)))
    path = Path(audio) if isinstance(audio, str | Path) else None
    return Result(
        id=path.stem if path else "",
        audio_filepath=str(path) if path else None,
        text=("" if model.language == "zh" else " ").join(word.word for word in words),
        confidence=confidence,
        accepted=confidence >= threshold,
        words=tuple(words),
        omissions=merged(omissions),
        warnings=tuple(recording.warnings),
        offset=offset or None,
        duration=round(recording.duration, 3),
    )


def check_decoder(decoder: str, lm: str | Path | None) -> None:
    if decoder not in ("whisper", "hybrid"):
        raise UsageError(f"unknown --decoder {decoder!r}; use whisper or hybrid")
    if (decoder == "hybrid") != bool(lm):
        raise UsageError("--decoder hybrid and --lm FILE go together; give both or neither")


def transcribed_pieces(source: RecordingSource, model: Model, lm: Path | None = None) -> Iterator[HeardPiece]:
    if not source.has_phones:
        raise ModelError(
            "transcribing needs phones, and this model has none; give --model one from `misheard train`"
        )
    pieces = pieces_of(source, [])
    for piece in tracked(pieces, "Transcribing", len(pieces)):
        hearing = source.hear(piece.start, piece.end)
        if (
            sum(segment.end - segment.start for segment in free_segments(hearing.phones))
            < _LEAST_PHONE_FRAMES
        ):
            continue
        opinions = source.opinions_of(hearing)
        proposal = _hybrid(model, hearing, lm) if lm else hearing.proposal(opinions.spelling)
        tokens, evidence = examined(proposal, opinions, model)
        for _ in range(0 if lm else _MOST_RETRIES):
            if not (passages := _skipped_passages(evidence, hearing)):
                break
            words = [f"{passages.get(gap, '')} {token.text}" for gap, token in enumerate(tokens)]
            tokens, evidence = examined(" ".join([*words, passages.get(len(tokens), "")]), opinions, model)
        if not lm and model.language == "en":
            text = settled(as_spoken(tokens, evidence), lost_disputes(evidence, model.calibration))
            if text != [token.text for token in tokens]:
                tokens, evidence = examined(" ".join(text), opinions, model)
        places = range(len(tokens) + 1)
        yield HeardPiece(tokens, places[:-1], places, evidence, clock_of(source, piece))


def _skipped_passages(evidence: Evidence, hearing: Hearing) -> dict[int, str]:
    """By gap, what Whisper passed over, as it does with a sentence said twice. Each is heard again alone."""
    passages = {}
    for gap in np.flatnonzero(evidence.table.gaps["phones.speech"] >= _PASSAGE_FRAMES).tolist():
        start, end = evidence.search.alignment.room(gap, gap, len(hearing.phones))
        if end - start < len(hearing.phones):
            passages[gap] = hearing.model.hear(
                hearing.samples[start * FRAME_SAMPLES : end * FRAME_SAMPLES]
            ).proposal("")
    return {gap: text for gap, text in passages.items() if text}


def examined(text: str, opinions: Opinions, model: Model) -> tuple[list[Token], Evidence]:
    """The tokens of `text` that are speech, and the evidence about them."""
    assert opinions.phones is not None
    speller = Speller(opinions.phones.labels, model.lexicon)
    # A recogniser writes no speakers' labels, so a word before a colon is a word.
    tokens = [token for token in tokenize(text.replace(": ", "; "), model.language) if speller.can_say(token)]
    return tokens, gather(opinions, tokens, model.lexicon)


def as_spoken(tokens: Sequence[Token], evidence: Evidence) -> list[str]:
    """Digits and titles in the words that were said, so that each word has its own time and probability."""
    words = []
    for token, placed in zip(tokens, evidence.search.alignment.tokens, strict=True):
        reading = token.readings[placed.reading if placed else 0]
        typed = "".join(filter(str.isalnum, token.text)).lower()
        is_spelled_out = typed == "".join(filter(str.isalnum, "".join(reading))) or not typed.isascii()
        like = token.text.rstrip(".") if len(token.text) < 5 and token.text[0].isalpha() else token.text
        words.append(token.text if is_spelled_out else styled(reading, like))
    return words


def _hybrid(model: Model, hearing: Hearing, lm: Path) -> str:
    from misheard.lattice.paths import best_hypotheses
    from misheard.tasks.lattices.decoding import decode

    return " ".join(next(best_hypotheses(decode(model, hearing.phones, lm))).symbols)
