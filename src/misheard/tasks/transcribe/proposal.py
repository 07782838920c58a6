"""The text that is proposed for each piece of a recording, and the evidence about it."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from misheard.acoustic.clip import Clip
from misheard.calibration.file import scorer_name
from misheard.model import Model
from misheard.search.loops import free_segments
from misheard.tasks.transcribe.disputes import lost_disputes, settled, styled
from misheard.tasks.transcribe.inputs import transcription_inputs
from misheard.tasks.verify.pieces import Clock, Piece, over_pieces
from misheard.tasks.verify.speech import Speech
from misheard.tasks.verify.spelled_text import NO_TEXT
from misheard.witnesses.evidence import Evidence, gather
from misheard.witnesses.witness import timekeeper

_LEAST_PHONE_FRAMES, _LEAST_LETTERS = 4, 2
_PASSAGE_FRAMES = 75
_MOST_RETRIES = 3


def proposals(speech: Speech, model: Model, lm: Path | None = None) -> Iterator[tuple[Evidence, Clock]]:
    """With `lm`, the phones are decoded with that language model, in place of Whisper."""

    def proposed(piece: Piece) -> tuple[Evidence, Clock] | None:
        frames = speech.timekeeper.posteriorgram(piece.clip)
        spoken = sum(segment.end - segment.start for segment in free_segments(frames))
        if spoken < (_LEAST_LETTERS if frames.ctc else _LEAST_PHONE_FRAMES):
            return None
        if lm:
            return _hybrid(piece.clip, model, lm), piece.clock
        evidence = _settled(whispered(piece.clip, model), model)
        _complete(evidence, model)
        return evidence, piece.clock

    return filter(None, over_pieces(speech, NO_TEXT, proposed, "Transcribing"))


def whispered(clip: Clip, model: Model) -> Evidence:
    """Whisper's text, with the passages that it passed over."""
    drafts = (witness.transcription(clip, "") for witness in model.witnesses if witness.kind == "letters")
    draft = next(drafts, "") or ""
    evidence = examined(model.proposal(clip, draft), clip, model)
    for _ in range(_MOST_RETRIES):
        if not (passages := _skipped_passages(evidence, model)):
            break
        words = [f"{passages.get(gap, '')} {token.text}" for gap, token in enumerate(evidence.tokens)]
        evidence = examined(" ".join([*words, passages.get(len(words), "")]), clip, model)
    return evidence


def examined(text: str, clip: Clip, model: Model) -> Evidence:
    """About the tokens of `text` that are speech."""
    speller = timekeeper(model.witnesses).speller(model.lexicon)
    # A recogniser writes no speakers' labels, so a word before a colon is a word.
    tokens = [token for token in model.lexicon.tokens(text.replace(": ", "; ")) if speller.can_say(token)]
    return gather(model.witnesses, clip, tokens, model.lexicon)


def as_spoken(evidence: Evidence) -> list[str]:
    """Digits and titles in the words that were said, so that each word has its own time and probability."""
    words = []
    for token, placed in zip(evidence.tokens, evidence.search.alignment.tokens, strict=True):
        reading = token.readings[placed.reading if placed else 0]
        typed = "".join(filter(str.isalnum, token.text)).lower()
        is_spelled_out = typed == "".join(filter(str.isalnum, "".join(reading))) or not typed.isascii()
        like = token.text.rstrip(".") if len(token.text) < 5 and token.text[0].isalpha() else token.text
        words.append(token.text if is_spelled_out else styled(reading, like))
    return words


def _settled(evidence: Evidence, model: Model) -> Evidence:
    """With the letter model's words wherever they are the likelier."""
    if "decoder" not in evidence.comparisons:
        return evidence
    text = settled(as_spoken(evidence), lost_disputes(evidence, model.calibration))
    is_same = text == [token.text for token in evidence.tokens]
    return evidence if is_same else examined(" ".join(text), evidence.clip, model)


def _complete(evidence: Evidence, model: Model) -> None:
    """A transcription's own inputs cost a pass of the decoder, so they are added only for a scorer that reads them."""
    calibrator, words = model.calibrator("transcribe"), evidence.table.words
    scorer = calibrator.calibration.scorers.get(scorer_name(calibrator.kind, calibrator.panel))
    if scorer and not words.keys() >= set(scorer.inputs):
        words.update(transcription_inputs(evidence))


def _skipped_passages(evidence: Evidence, model: Model) -> dict[int, str]:
    """By gap, what Whisper passed over, as it does with a sentence said twice. Each is heard again alone."""
    clip, passages = evidence.clip, {}
    speech = evidence.table.gaps.get(f"{timekeeper(evidence.witnesses).name}.speech", np.zeros(0))
    for gap in np.flatnonzero(speech >= _PASSAGE_FRAMES).tolist():
        start, end = evidence.search.alignment.room(gap, gap, clip.frames)
        if end - start < clip.frames:
            passages[gap] = model.proposal(Clip(clip.samples, start, end))
    return {gap: text for gap, text in passages.items() if text}


def _hybrid(clip: Clip, model: Model, lm: Path) -> Evidence:
    from misheard.lattice.paths import best_hypotheses
    from misheard.tasks.lattices.decoding import decode

    lattice = decode(model, model.networks.phones_for("a lattice").posteriorgram(clip), lm)
    return examined(" ".join(next(best_hypotheses(lattice)).symbols), clip, model)
